import { afterAll, beforeAll, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { type EntityManagers, entityManagersOf } from "../../support/entity-managers.js";
import { uniqueName } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { expireShares, SOON } from "../../support/shares.js";
import { outcome } from "../auth/support.js";
import { NOTE } from "../children/support.js";
import { exportCsv, importCsv, TRANSFERS } from "../import-export/support.js";
import { createRule, EDIT } from "../sharing-rules/support.js";

const server = useServer();
let managers: EntityManagers;
beforeAll(async () => {
  await server.admin.run(op.CreateEntityDocument, { input: NOTE });
  const input = { name: "note", type: "REFERENCE", target: "Note" } as const;
  await server.admin.run(op.AddEntityFieldDocument, { entity: "Contact", input });
  managers = entityManagersOf(server);
});
afterAll(() => managers?.close());

type Person = Client & { id: string; roleId: string };

/** A record, a number field of it that holds 7, and a viewable contact that refers to it. */
interface Subject {
  entity: "Account" | "Note";
  id: string;
  name: string;
  number: string;
  contact: string;
}

async function isAllowed(userId: string, recordId: string, action: op.Action) {
  const { explainAccess } = await server.admin.run(op.ExplainAccessDocument, { recordId, action, userId });
  const { whoCanAccess } = await server.admin.run(op.WhoCanAccessDocument, { recordId, action, first: 500 });
  return { explained: explainAccess.allowed, listed: whoCanAccess.nodes.some((node) => node.userId === userId) };
}

/** For each way to read, whether it shows the record. The person may view no other record of its entity. */
async function reads(person: Person, { entity, id, name, number, contact }: Subject) {
  const one = entity.toLowerCase();
  const data = await person.run(`{
    found: ${one}(id: "${id}") { ${number} }
    list: ${one}s { totalCount nodes { id } aggregates { ${number} { sum } } }
    searched: ${one}s(search: "${name}") { nodes { id } }
    shared: ${one}s(filter: { sharedWithMe: true }) { totalCount }
    contact(id: "${contact}") { target: ${one} { id } }
    contacts(filter: { ${one}: { name: { eq: "${name}" } } }) { totalCount }
  }`);
  const { history } = await person.run(op.HistoryDocument, { filter: { recordId: { eq: id } } });
  const { viewAs } = await server.admin.run(op.ViewAsDocument, { userId: person.id });
  const viewing = new Client(person.url, viewAs.token);
  const { preview } = await server.admin.run(op.InspectRoleChangeDocument, {
    roleId: person.roleId,
    input: { permissions: [] },
    first: 500,
  });
  return {
    lookup: data.found?.[number] === 7,
    list: data.list.nodes[0]?.id === id,
    count: data.list.totalCount === 1,
    total: data.list.aggregates[number].sum === "7",
    search: data.searched.nodes[0]?.id === id,
    sharedWithMe: data.shared.totalCount === 1,
    reference: data.contact.target?.id === id,
    relationFilter: data.contacts.totalCount === 1,
    history: history.nodes.length > 0,
    export: (await exportCsv(person, entity)).text.includes(name),
    entityManager: (await managers.as(person.id).read((em) => em.count(em.entityClass(entity), { id }))) === 1,
    viewAs: (await viewing.run(`{ found: ${one}(id: "${id}") { id } }`)).found !== null,
    preview: preview.nodes.some((row) => row.entity === entity && row.action === "VIEW" && row.lost === 1),
    ...(await isAllowed(person.id, id, "VIEW")),
  };
}

/** For each way to edit, whether it works. The number is 7 again afterwards. */
async function edits(person: Person, { entity, id, number }: Subject) {
  const { found } = await person.run(`{ found: ${entity.toLowerCase()}(id: "${id}") { access { actions } } }`);
  const update = person.send(`mutation { update${entity}(id: "${id}", input: { ${number}: 8 }) { id } }`);
  return {
    access: found?.access.actions.includes("EDIT") ?? false,
    mutation: (await outcome(update)) === "ok",
    import: (await importCsv(person, entity, [`Ambit ID,${number}`, `${id},9`])).updated === 1,
    entityManager: await managers
      .as(person.id)
      .write(async (em) => {
        const record = await em.findOne(em.entityClass(entity), { id });
        for (const value of record ? [10, 7] : []) {
          record[number] = value;
          await em.flush();
        }
        return record !== null;
      })
      .catch((error: { code?: string }) => (expect(error.code).toBe("FORBIDDEN"), false)),
    ...(await isAllowed(person.id, id, "EDIT")),
  };
}

it.each([
  ["share", "team", "VIEW"],
  ["share", "unit", "EDIT"],
  ["rule", "user", "VIEW"],
  ["rule", "team", "EDIT"],
])("a %s to a %s for %s holds everywhere, for children too, and nowhere after its end", async (kind, to, action) => {
  const { admin, make } = server;
  const unitId = await make.unit();
  const person = await make.person(
    ["Account VIEW,EDIT USER", "Note VIEW,EDIT USER", "Contact VIEW ORGANIZATION"],
    { businessUnitIds: [unitId] },
    { capabilities: [...TRANSFERS.capabilities, "VIEW_AUDIT"] },
  );
  const granteeId = { user: person.id, unit: unitId, team: await make.record("Team", { memberIds: [person.id] }) }[to];
  const name = uniqueName("Subject");
  const accountId = await make.record("Account", { name, employees: 7 });
  const noteId = await make.record("Note", { name, hours: 7, accountId });
  const contact = await make.record("Contact", { accountId, noteId });
  const subjects: Subject[] = [
    { entity: "Account", id: accountId, name, number: "employees", contact },
    { entity: "Note", id: noteId, name, number: "hours", contact },
  ];
  const expectEverywhere = async (views: boolean, mayEdit: boolean) => {
    const others = (ways: object, expected: boolean) => Object.keys(ways).filter((way) => ways[way] !== expected);
    for (const subject of subjects) {
      expect(others(await reads(person, subject), views), `reads of the ${subject.entity}`).toEqual([]);
      expect(others(await edits(person, subject), mayEdit), `edits of the ${subject.entity}`).toEqual([]);
    }
  };

  const terms = { actions: action === "EDIT" ? EDIT : undefined, expiresAt: SOON };
  if (kind === "rule") await createRule(admin, granteeId, { name: { eq: name } }, terms);
  else await admin.run(op.ShareOnTermsDocument, { id: accountId, granteeId, ...terms });
  await expectEverywhere(true, action === "EDIT");
  await expireShares(server);
  await expectEverywhere(false, false);
});
