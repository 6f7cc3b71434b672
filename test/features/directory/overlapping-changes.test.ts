import { describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { PASSWORD, uniqueName } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { queuedBehind } from "./overlap.js";

type Answer = Awaited<ReturnType<Client["send"]>>;
const outcomes = (answers: Answer[]) => answers.map(({ errors }) => errors[0]?.code ?? "ok");

describe("a change that waits for another", () => {
  const server = useServer();

  it.each<[op.Capability, (caller: Client, userId: string) => Promise<Answer>]>([
    ["MANAGE_PASSWORDS", (caller, id) => caller.send(op.SetPasswordDocument, { id, password: PASSWORD })],
    ["MANAGE_API_KEYS", (caller) => caller.send(op.CreateApiKeyDocument, { input: { name: "Late" } })],
    ["MANAGE_WORKFLOWS", (caller) => caller.send(op.DeleteWorkflowDocument, { name: "lead_qualification" })],
  ])("is refused if that one takes %s away", async (capability, change) => {
    const caller = await server.make.person(["User VIEW,EDIT GLOBAL"], {}, { capabilities: [capability] });
    const userId = await server.make.user();
    const answers = await queuedBehind<Answer>(server, "select from access_state for update", [
      () => server.admin.send(op.UpdateRoleDocument, { id: caller.roleId, input: { capabilities: [] } }),
      () => change(caller, userId),
    ]);
    expect(outcomes(answers)).toEqual(["ok", "FORBIDDEN"]);
  });

  it.each(["create", "update"])("does not %s a record with an option that was removed meanwhile", async (verb) => {
    const { admin } = server;
    const entity = uniqueName("Ticket");
    const fields = [{ name: "state", type: "SELECT" as const, options: ["open", "lost"] }];
    await admin.run(op.CreateEntityDocument, { input: { name: entity, ownershipType: "USER", fields } });
    const { id } = (await admin.run(op.CreateCustomRecordDocument, { input: { entity, values: {} } }))
      .createCustomRecord;
    const values = { state: "lost" };
    const answers = await queuedBehind<Answer>(server, `select from custom_${id.slice(0, 8)}`, [
      () => admin.send(op.UpdateEntityFieldDocument, { entity, name: "state", input: { options: ["open"] } }),
      () =>
        verb === "create"
          ? admin.send(op.CreateCustomRecordDocument, { input: { entity, values } })
          : admin.send(op.UpdateCustomRecordDocument, { id, input: { values } }),
    ]);
    expect(outcomes(answers)).toEqual(["ok", "CONFLICT"]);
  });
});

describe("a change whose work grows with the data", () => {
  const server = useServer({ env: { AMBIT_STATEMENT_TIMEOUT_MS: "12345" } });

  it("is not held to the statement timeout, unlike an ordinary one", async () => {
    const { admin, make, sql } = server;
    const [fromUserId, toUserId] = [await make.user(), await make.user()];
    const id = await make.record("Lead", { ownerId: fromUserId });
    const workflow = { name: "triage", entity: "Lead", steps: ["a", "b"], transitions: [] };
    await admin.run(op.CreateWorkflowDocument, { input: workflow });
    await admin.run(op.CreateEntityDocument, { input: { name: "Note", ownershipType: "NONE", fields: [] } });
    await sql(`
      create table timeouts (setting text);
      create function note_timeout() returns trigger language plpgsql as $$
      begin insert into timeouts values (current_setting('statement_timeout')); return null; end $$;
      create trigger noted after update on leads execute function note_timeout();
      create trigger noted after insert on custom_entities execute function note_timeout()`);
    const timeoutOf = async (change: Promise<unknown>) => {
      await change;
      return (await sql("delete from timeouts returning setting"))[0].setting;
    };
    const field = { name: "text", type: "TEXT" as const };
    expect([
      await timeoutOf(admin.run(op.TransferRecordsDocument, { fromUserId, toUserId })),
      await timeoutOf(admin.run(op.UpdateWorkflowDocument, { name: "triage", input: { steps: ["b", "a"] } })),
      await timeoutOf(admin.run(op.DeleteWorkflowDocument, { name: "triage", confirmDataLoss: true })),
      await timeoutOf(admin.run(op.AddEntityFieldDocument, { entity: "Note", input: field })),
      await timeoutOf(admin.run(op.AssignRecordDocument, { id, ownerId: fromUserId })),
    ]).toEqual(["1h", "1h", "1h", "1h", "12345ms"]);
  });
});
