import pg from "pg";
import { expect, it, vi } from "vitest";
import * as op from "../../generated/graphql.js";
import { uniqueName } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";

const server = useServer();
const workflow = "lead_qualification";

const statesOf = async (client, id: string, name = workflow) =>
  (await client.run(op.LeadsDocument, { filter: { id: { eq: id } } })).leads.nodes[0].workflows.filter(
    (state) => state.workflow === name,
  );

async function define() {
  const input = {
    name: uniqueName("flow"),
    entity: "Lead",
    steps: ["a", "b", "c"],
    transitions: [{ name: "go", from: ["a"], to: "b" }],
  };
  await server.admin.run(op.CreateWorkflowDocument, { input });
  return input.name;
}

it("lists a workflow's steps only to those with View on it and on its entity", async () => {
  const workflowPermissions: op.WorkflowPermissionInput[] = [{ workflow, action: "VIEW", level: "USER" }];
  const listed = async (lines: string[], role: object) =>
    (await (await server.make.person(lines, {}, role)).run(op.ViewableWorkflowsDocument)).viewableWorkflows;
  expect(await listed(["Lead VIEW USER", "Opportunity VIEW GLOBAL"], { workflowPermissions })).toEqual([
    { name: workflow, entity: "Lead", steps: ["new", "contacted", "qualified", "disqualified"] },
  ]);
  expect(await listed([], { workflowPermissions })).toEqual([]);
  expect(await listed(["Lead VIEW GLOBAL"], {})).toEqual([]);
});

it("moves a record without Edit, by workflow and transition levels", async () => {
  const workflowPermissions: op.WorkflowPermissionInput[] = [
    { workflow, action: "VIEW", level: "ORGANIZATION" },
    { workflow, action: "PERFORM", level: "USER" },
    { workflow, transition: "disqualify", action: "PERFORM", level: "NONE" },
  ];
  const ann = await server.make.person(["Lead VIEW ORGANIZATION"], {}, { workflowPermissions });
  const [id, others] = [await server.make.record("Lead", { ownerId: ann.id }), await server.make.record("Lead")];
  expect(await statesOf(ann, id)).toEqual([{ workflow, step: "new", availableTransitions: ["contact", "qualify"] }]);
  expect(await statesOf(ann, others)).toEqual([{ workflow, step: "new", availableTransitions: [] }]);
  const refusal = async (record: string, transition: string) =>
    (await ann.fail(op.PerformTransitionDocument, { id: record, workflow, transition })).code;
  expect([
    await refusal(others, "contact"),
    await refusal(id, "disqualify"),
    await refusal(id, "reopen"),
    await refusal(id, "fly"),
  ]).toEqual(["FORBIDDEN", "FORBIDDEN", "CONFLICT", "BAD_USER_INPUT"]);
  await ann.run(op.PerformTransitionDocument, { id, workflow, transition: "contact" });
  const { leads } = await ann.run(op.LeadsDocument, { filter: { workflowStep: { workflow, in: ["contacted"] } } });
  expect(leads.nodes).toMatchObject([{ id }]);
  expect((await ann.run(op.ViewerDocument)).viewer.workflowPermissions).toMatchObject(workflowPermissions);
});

it("hides the step without View on the workflow, from filters and errors too", async () => {
  const ann = await server.make.person(
    ["Lead VIEW GLOBAL"],
    {},
    { workflowPermissions: [{ workflow, action: "PERFORM", level: "GLOBAL" }] },
  );
  const id = await server.make.record("Lead");
  expect(await statesOf(ann, id)).toEqual([]);
  expect(
    (await ann.run(op.LeadsDocument, { filter: { workflowStep: { workflow, in: ["new"] } } })).leads.nodes,
  ).toEqual([]);
  expect(await ann.fail(op.PerformTransitionDocument, { id, workflow, transition: "reopen" })).toMatchObject({
    code: "FORBIDDEN",
  });
});

it.each([
  ["qualify", "disqualify"],
  // The second would also fit the step that the first leads to.
  ["contact", "qualify"],
])("lets one of %s and %s win at the same moment", async (...transitions) => {
  const id = await server.make.record("Lead");
  const blocker = new pg.Client(server.databaseUrl);
  await blocker.connect();
  await blocker.query(`begin; select from leads where id = '${id}' for update`);
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  const answers = [];
  for (const transition of transitions) {
    answers.push(server.admin.send(op.PerformTransitionDocument, { id, workflow, transition }));
    await vi.waitFor(async () => expect(await server.sql(waiting)).toHaveLength(answers.length), 20_000);
  }
  await blocker.end();
  expect((await Promise.all(answers)).flatMap(({ errors }) => errors)).toMatchObject([{ code: "CONFLICT" }]);
});

it("refuses to strand records, and leaves each at its step", async () => {
  const name = await define();
  const [moved, unmoved] = [await server.make.record("Lead"), await server.make.record("Lead")];
  await server.admin.run(op.PerformTransitionDocument, { id: moved, workflow: name, transition: "go" });
  for (const steps of [
    ["a", "c"],
    ["b", "c"],
  ]) {
    expect(
      await server.admin.fail(op.UpdateWorkflowDocument, { name, input: { steps, transitions: [] } }),
    ).toMatchObject({ code: "CONFLICT" });
  }
  await server.admin.run(op.UpdateWorkflowDocument, { name, input: { steps: ["start", "b", "a"] } });
  const records = [moved, unmoved, await server.make.record("Lead")];
  const steps = await Promise.all(records.map(async (id) => (await statesOf(server.admin, id, name))[0].step));
  expect(steps).toEqual(["b", "a", "start"]);
});

it("deletes a workflow in use only with confirmation, and its permissions with it", async () => {
  const name = await define();
  const roleId = await server.make.role([], {
    workflowPermissions: [{ workflow: name, action: "VIEW", level: "GLOBAL" }],
  });
  await server.admin.run(op.PerformTransitionDocument, {
    id: await server.make.record("Lead"),
    workflow: name,
    transition: "go",
  });
  expect(await server.admin.fail(op.DeleteWorkflowDocument, { name })).toMatchObject({ code: "CONFLICT" });
  await server.admin.run(op.DeleteWorkflowDocument, { name, confirmDataLoss: true });
  expect((await server.admin.run(op.WorkflowsDocument)).workflows.map((kept) => kept.name)).not.toContain(name);
  expect(
    (await server.admin.run(op.RolesDocument, { filter: { id: { eq: roleId } } })).roles.nodes[0].workflowPermissions,
  ).toEqual([]);
});

it.each<[Partial<op.CreateWorkflowInput>, string]>([
  [{ entity: "User" }, "entity"],
  [{ entity: "Nothing" }, "entity"],
  [{ name: " " }, "name"],
  [{ steps: [] }, "steps"],
  [{ steps: ["a", "a"] }, "steps"],
  [{ transitions: [{ name: "go", from: ["a"], to: "z" }] }, "transitions"],
  [{ transitions: [{ name: "go", from: [], to: "a" }] }, "transitions"],
])("refuses a definition with %j", async (part, field) => {
  const input = { name: "bad", entity: "Lead", steps: ["a"], transitions: [], ...part };
  expect(await server.admin.fail(op.CreateWorkflowDocument, { input })).toMatchObject({
    code: "BAD_USER_INPUT",
    field,
  });
});

it("keeps definitions from anyone without MANAGE_WORKFLOWS", async () => {
  const ann = await server.make.person(["Lead VIEW,EDIT GLOBAL"]);
  const failures = await Promise.all([
    ann.fail(op.WorkflowsDocument),
    ann.fail(op.CreateWorkflowDocument, { input: { name: "x", entity: "Lead", steps: ["a"], transitions: [] } }),
    ann.fail(op.UpdateWorkflowDocument, { name: workflow, input: {} }),
    ann.fail(op.DeleteWorkflowDocument, { name: workflow }),
  ]);
  expect(failures.map(({ code }) => code)).toEqual(Array(4).fill("FORBIDDEN"));
});
