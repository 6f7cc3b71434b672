import { beforeAll, describe, expect, it } from "vitest";
import {
  CreateCustomRecordDocument,
  CreateEntityDocument,
  LoginDocument,
  SwitchOrganizationDocument,
  UpdateRoleDocument,
  UpdateUserDocument,
  type OwnershipType,
} from "../generated/graphql.js";
import { CASES, RECORDS, UNITS, USERS } from "../model/worked-example.js";
import type { Client } from "../support/client.js";
import { grants, PASSWORD } from "../support/fixtures.js";
import { useServer } from "../support/server.js";

const BUILT_IN = { USER: "Account", BUSINESS_UNIT: "Campaign", ORGANIZATION: "Product" } as const;
const CUSTOM = { USER: "Ticket", BUSINESS_UNIT: "Project", ORGANIZATION: "Policy" } as const;
const LISTS = { Account: "accounts", Campaign: "campaigns", Product: "products" };

const server = useServer();
const ids: Record<string, string> = {};
const recordIds: Record<string, Record<string, string>> = {};
const clients: Record<string, Client> = {};

beforeAll(async () => {
  const { admin, make } = server;
  ids.main = server.mainId;
  ids.second = await make.organization();
  ids.role = await make.role([]);
  for (const [name, { organization, parent }] of Object.entries(UNITS)) {
    ids[name] = await make.unit({ name, organizationId: ids[organization], ownerId: ids[parent] });
  }
  // Everyone starts in both organizations: Mike and Mark made records in the main one before they left it.
  for (const [username, { owner, units }] of Object.entries(USERS)) {
    ids[username] = await make.user({
      username,
      password: PASSWORD,
      roleIds: [ids.role],
      ownerId: ids[owner],
      organizationId: ids[UNITS[owner].organization],
      organizationIds: [ids.main, ids.second],
      businessUnitIds: units.map((unit) => ids[unit]),
    });
  }
  for (const [ownershipType, records] of Object.entries(RECORDS)) {
    const [builtIn, entity] = [BUILT_IN[ownershipType], CUSTOM[ownershipType]];
    await admin.run(CreateEntityDocument, {
      input: {
        name: entity,
        ownershipType: ownershipType as OwnershipType,
        fields: [{ name: "name", type: "STRING" }],
      },
    });
    Object.assign(recordIds, { [builtIn]: {}, [entity]: {} });
    for (const [name, [organization, owner]] of Object.entries(records)) {
      const place = { organizationId: ids[organization], ownerId: ids[owner] };
      recordIds[builtIn][name] = await make.record(builtIn, { name, ...place });
      const created = await admin.run(CreateCustomRecordDocument, { input: { entity, values: { name }, ...place } });
      recordIds[entity][name] = created.createCustomRecord.id;
    }
  }
  for (const [username, { organizations }] of Object.entries(USERS)) {
    await admin.run(UpdateUserDocument, {
      id: ids[username],
      input: { organizationIds: organizations.map((name) => ids[name]) },
    });
    for (const name of organizations) clients[`${username} ${name}`] = await admin.login(username, PASSWORD, ids[name]);
  }
});

describe.each([
  ["built-in", BUILT_IN],
  ["custom", CUSTOM],
])("the worked example on %s entities", (_, entities) => {
  it.each(CASES)("$ownership records: $user in $organization at $level sees $expected", async (example) => {
    const entity = entities[example.ownership];
    await server.admin.run(UpdateRoleDocument, {
      id: ids.role,
      input: { permissions: grants(`${entity} VIEW ${example.level}`) },
    });

    const records = Object.entries(recordIds[entity]);
    const { list, ...lookups } = await clients[`${example.user} ${example.organization}`].run<{ list }, object>(`{
      list: ${LISTS[entity] ?? `customRecords(entity: "${entity}")`} { totalCount nodes { id } }
      ${records.map(([name, id]) => `${name}: node(id: "${id}") { id }`).join(" ")}
    }`);
    const listed = list.nodes.map((node) => records.find(([, id]) => id === node.id)[0]);
    expect(listed.sort()).toEqual(example.expected);
    expect(list.totalCount).toBe(example.expected.length);
    expect(
      Object.keys(lookups)
        .filter((name) => lookups[name])
        .sort(),
    ).toEqual(example.expected);
  });
});

it.each(["mike", "mark"])("keeps %s out of the main organization", async (username) => {
  const organizationId = ids.main;
  const login = await server.anonymous.fail(LoginDocument, { username, password: PASSWORD, organizationId });
  expect(login.code).toBe("UNAUTHENTICATED");
  const switched = await clients[`${username} second`].fail(SwitchOrganizationDocument, { organizationId });
  expect(switched.code).toBe("FORBIDDEN");
});
