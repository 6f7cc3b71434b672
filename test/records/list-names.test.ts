import { assertEnumType, assertInputObjectType, assertObjectType } from "graphql";
import { expect, it } from "vitest";
import { builtInFeatures } from "../../src/cli/tools/schema-text.js";
import { buildApi } from "../../src/graphql/schema.js";
import { defineEntity } from "../../src/records/entities/define.js";
import type { EntityDeclaration } from "../../src/records/entities/entity.js";

const text = { type: "STRING", description: "" } as const;
const account = { type: "REFERENCE", target: "Account", description: "" } as const;
const own = (name: string, plural: string, rest: Partial<EntityDeclaration> = {}) => ({
  entity: defineEntity({ name, plural, description: "", ownership: "USER", fields: { name: text }, ...rest }),
});

it("leaves adopters the names that groups, orders, filters and search would take", () => {
  const connection = { entity: "Team", via: "owner", description: "" };
  const entities = [
    own("Search", "searches"),
    own("AccountGroup", "accountGroups"),
    own("Team", "squads", {
      fields: { homeUrl: account, homeURL: text, referencedBy: text },
      connections: { homeUrlId: connection },
    }),
    own("Workflow", "flows", { connections: { step: connection } }),
  ];
  const schema = buildApi([...builtInFeatures(), { entities }]);
  const fieldsOf = (name: string) => assertObjectType(schema.getType(name)).getFields();
  const inputsOf = (name: string) => assertInputObjectType(schema.getType(name)).getFields();

  expect(`${fieldsOf("Query").search.type} ${fieldsOf("Query").ambitSearch.type}`).toBe("Search [SearchResult!]!");
  expect(`${fieldsOf("AccountConnection").groups.type}`).toBe("[AmbitAccountGroup!]!");
  expect(`${fieldsOf("TeamConnection").groups.type}`).toBe("[TeamGroup!]!");
  expect(`${fieldsOf("AmbitTeamConnection").groups.type}`).toBe("[AmbitTeamGroup!]!");
  const order = assertEnumType(schema.getType("TeamOrderField"));
  expect(["HOME_URL", "AMBIT_HOME_URL"].map((name) => order.getValue(name).value)).toEqual(["homeURL", "homeUrl"]);
  const { referencedBy, ambitReferencedBy, homeUrlId } = inputsOf("TeamFilter");
  expect([referencedBy, ambitReferencedBy, homeUrlId].map(({ type }) => `${type}`)).toEqual([
    "StringFilter",
    "ReferencedByFilter",
    "IdFilter",
  ]);
  expect(Object.keys(inputsOf("WorkflowStepFilter"))).toEqual(["workflow", "in"]);
});
