import { Arg, Ctx, Mutation, Resolver } from "type-graphql";
import { beforeAll, describe, expect, it } from "vitest";
import * as ambit from "../../../src/index.js";
import { useServer } from "../../support/server.js";
import { importCsv } from "../import-export/support.js";

const STAGES = ["beforeSave", "afterSave", "beforeDelete", "afterDelete", "afterCommit"] as const;
const SAVED = ["beforeSave", "afterSave", "afterCommit"];
const DELETED = ["beforeDelete", "afterDelete", "afterCommit"];

let heard: string[] = [];
let refusingAt: string | undefined;
let work: (em: ambit.EntityManager) => unknown;

@Resolver()
class Worker {
  @ambit.SignedIn()
  @Mutation(() => Boolean)
  async work(@Ctx() { em }: ambit.Context, @Arg("elevated", () => Boolean) elevated: boolean) {
    await (elevated ? em.elevate("a test", work) : work(em));
    return true;
  }
}

const server = useServer({
  resolvers: [Worker],
  hooks: ["Account", "Asset", "User", "BusinessUnit", "Role"].flatMap((entity) =>
    STAGES.map((stage) =>
      ambit[stage](entity, (event) => {
        heard.push(stage);
        if (stage === refusingAt) event.refuse("id", "Refused by a hook.");
      }),
    ),
  ),
});

beforeAll(async () => {
  await server.admin.run(`mutation {
    createEntity(input: { name: "Asset", ownershipType: USER, fields: [{ name: "name", type: STRING }] }) { __typename }
  }`);
});

const mutate = (field: string, directive = "") => server.admin.send(`mutation ${directive} { ${field} { id } }`);
const many = (field: string) => server.admin.send(`mutation { ${field} { __typename } }`);
const withEm = (given: typeof work, elevated = false) => {
  work = given;
  return server.admin.send(`mutation { work(elevated: ${elevated}) }`);
};
const { Account } = ambit;
const nameField = (entity: string) => (entity === "User" ? "username" : "name");

/** The entity, the hooks that must run, and a write. It is given a stored record's id and a name that is new. */
type Way = [entity: string, stages: string[], write: (id: string, name: string) => Promise<unknown>];

const mutationsOf = (entity: string): Record<string, Way> => {
  const input = (name: string) => `input: { ${nameField(entity)}: "${name}" }`;
  return {
    [`create${entity}`]: [entity, SAVED, (_, name) => mutate(`create${entity}(${input(name)})`)],
    [`update${entity}`]: [entity, SAVED, (id, name) => mutate(`update${entity}(id: "${id}", ${input(name)})`)],
    [`delete${entity}`]: [entity, DELETED, (id) => mutate(`delete${entity}(id: "${id}")`)],
  };
};
const importsOf = (entity: string): Record<string, Way> => ({
  [`an import of a new ${entity}`]: [
    entity,
    SAVED,
    (_, name) => importCsv(server.admin, entity, [nameField(entity), name]),
  ],
  [`an import of a stored ${entity}`]: [
    entity,
    SAVED,
    (id, name) => importCsv(server.admin, entity, [`id,${nameField(entity)}`, `${id},${name}`]),
  ],
});

const WAYS: Record<string, Way> = {
  ...Object.assign({}, ...["Account", "Asset", "User", "BusinessUnit", "Role"].map(mutationsOf)),
  ...Object.assign({}, ...["Account", "Asset", "User", "BusinessUnit"].map(importsOf)),
  createCustomRecord: [
    "Asset",
    SAVED,
    (_, name) => mutate(`createCustomRecord(input: { entity: "Asset", values: { name: "${name}" } })`),
  ],
  updateCustomRecord: [
    "Asset",
    SAVED,
    (id, name) => mutate(`updateCustomRecord(id: "${id}", input: { values: { name: "${name}" } })`),
  ],
  deleteCustomRecord: ["Asset", DELETED, (id) => mutate(`deleteCustomRecord(id: "${id}")`)],
  createAccounts: ["Account", SAVED, (_, name) => many(`createAccounts(inputs: [{ name: "${name}" }])`)],
  updateAccounts: ["Account", SAVED, (id, name) => many(`updateAccounts(ids: ["${id}"], input: { name: "${name}" })`)],
  createCustomRecords: [
    "Asset",
    SAVED,
    (_, name) => many(`createCustomRecords(entity: "Asset", inputs: [{ values: { name: "${name}" } }])`),
  ],
  updateCustomRecords: [
    "Asset",
    SAVED,
    (id, name) => many(`updateCustomRecords(entity: "Asset", ids: ["${id}"], input: { values: { name: "${name}" } })`),
  ],
  deleteRecords: ["Account", DELETED, (id) => many(`deleteRecords(ids: ["${id}"])`)],
  cloneRole: ["Role", SAVED, (id, name) => mutate(`cloneRole(id: "${id}", name: "${name}")`)],
  "@atomic": ["Account", SAVED, (_, name) => mutate(`createAccount(input: { name: "${name}" })`, "@atomic")],
  "em.create": ["Account", SAVED, (_, name) => withEm((em) => em.create(Account, { name }))],
  "em.insert": ["Account", SAVED, (_, name) => withEm((em) => em.insert(Account, { name }))],
  "em.assign": ["Account", SAVED, (id, name) => withEm((em) => em.assign(em.getReference(Account, id), { name }))],
  "em.nativeUpdate": ["Account", SAVED, (id, name) => withEm((em) => em.nativeUpdate(Account, id, { name }))],
  "em.remove": ["Account", DELETED, (id) => withEm((em) => em.remove(em.getReference(Account, id)))],
  "em.nativeDelete": ["Account", DELETED, (id) => withEm((em) => em.nativeDelete(Account, id))],
  "em.elevate": ["Account", SAVED, (_, name) => withEm((em) => em.create(Account, { name }), true)],
};

describe("each way of writing runs the hooks once, and stores nothing if one refuses", () => {
  const changes = () => server.sql("select count(*) from history where kind <> 'REFUSED'");

  it.each(Object.keys(WAYS).map((way, index) => [way, index] as const))("%s", async (way, index) => {
    const [entity, stages, write] = WAYS[way];
    refusingAt = undefined;
    const { data } = await mutate(`made: create${entity}(input: { ${nameField(entity)}: "stored${index}" })`);
    const before = await changes();

    for (refusingAt of stages.slice(0, 2)) {
      heard = [];
      expect(JSON.stringify(await write(data.made.id, `new${index}`))).toContain("Refused by a hook.");
      expect(heard).toEqual(stages.slice(0, stages.indexOf(refusingAt) + 1));
    }
    expect(await changes()).toEqual(before);

    [refusingAt, heard] = [undefined, []];
    await write(data.made.id, `new${index}`);
    expect(heard).toEqual(stages);
    expect(await changes()).not.toEqual(before);
  });
});

it("lets an import give records to a disabled owner, as it does without hooks", async () => {
  refusingAt = undefined;
  const file = ["name,owner", `Left behind,${await server.make.user({ enabled: false })}`];
  expect(await importCsv(server.admin, "Account", file, { allowDisabledOwners: "true" })).toMatchObject({ created: 1 });
});
