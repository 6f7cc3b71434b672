import { readFileSync } from "node:fs";
import {
  buildSchema,
  getNullableType,
  isEnumType,
  isLeafType,
  isSpecifiedScalarType,
  isUnionType,
  lexicographicSortSchema,
  printSchema,
} from "graphql";
import { expect, it, onTestFinished } from "vitest";
import { migrate } from "../../src/database/migrate.js";
import { MIGRATIONS } from "../../src/database/migrations/index.js";
import { objectType, resolverFor } from "../../src/graphql/declare.js";
import { typesOf } from "../../src/graphql/entities/registry.js";
import { buildApi } from "../../src/graphql/schema.js";
import { BUILT_IN_ENTITIES } from "../../src/server/features.js";
import { builtInFeatures, schemaText } from "../../src/cli/tools/schema-text.js";
import { missingStatements } from "../../src/server/missing-statements.js";
import { createDatabase } from "../support/database.js";
import { useServer } from "../support/server.js";
import { Query, Resolver } from "type-graphql";

const server = useServer();
const committed = readFileSync("schema/schema.graphql", "utf8");
const schema = buildSchema(committed);

it("is committed as the code builds it (npm run schema)", () => {
  // The order of operations follows the order in which their modules were loaded, which earlier test files decide.
  const sorted = (text: string) => printSchema(lexicographicSortSchema(buildSchema(text)));
  expect(sorted(schemaText())).toBe(sorted(committed));
});

it("has tables that match the entities (npm run migration)", async () => {
  const { url, drop } = await createDatabase();
  onTestFinished(async () => void (await drop()));
  await migrate(url, MIGRATIONS);
  expect(await missingStatements(url, BUILT_IN_ENTITIES)).toEqual([]);
});

it("describes every type, field, argument and enum value", () => {
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !type.name.startsWith("__") && !isSpecifiedScalarType(type),
  );
  const parts = types.flatMap((type) => {
    const members = isEnumType(type)
      ? type.getValues()
      : isLeafType(type) || isUnionType(type)
        ? []
        : Object.values(type.getFields());
    const inner = members.flatMap((member) => [member, ...(member.args ?? [])]);
    return [type, ...inner].map(({ name, description }) => ({ name: `${type.name}.${name}`, description }));
  });
  expect(parts.length).toBeGreaterThan(1000);
  expect(parts.filter(({ description }) => !description)).toEqual([]);
});

it("answers UNAUTHENTICATED to every operation without a token, but for logging in", async () => {
  const sample = (type) => {
    if (getNullableType(type) === type) return undefined;
    const inner = type.ofType;
    if (inner.ofType) return "[]";
    if (isEnumType(inner)) return inner.getValues()[0].name;
    if (isLeafType(inner)) return { Int: "1", Boolean: "true" }[inner.name] ?? '"x"';
    return `{ ${given(Object.values(inner.getFields()))} }`;
  };
  const given = (args) => args.flatMap(({ name, type }) => (sample(type) ? `${name}: ${sample(type)}` : [])).join(" ");
  const open = [];
  for (const [keyword, root] of Object.entries({ query: schema.getQueryType(), mutation: schema.getMutationType() })) {
    for (const { name, args, type } of Object.values(root.getFields())) {
      const selection = isLeafType(getNullableType(type)) ? "" : "{ __typename }";
      const { errors } = await server.anonymous.send(
        `${keyword} { ${name}${given(args) && `(${given(args)})`} ${selection} }`,
      );
      if (errors[0]?.code !== "UNAUTHENTICATED" || !errors[0].message.startsWith("Log in first")) open.push(name);
    }
  }
  expect(open.filter((name) => !name.startsWith("login"))).toEqual(["setPasswordWithLink"]);
  expect(open).toContain("login");
});

it("refuses to build with an operation or a relation that declares no rule", () => {
  class Forgetful {
    secrets() {}
  }
  Query(() => String)(Forgetful.prototype, "secrets", {});
  Resolver()(Forgetful);
  const Wrapper = objectType("Wrapper", "", [
    { name: "account", type: () => typesOf("Account").record, description: "" },
  ]);
  const wrapping = resolverFor("Wrapping", [
    {
      kind: "query",
      rule: "public",
      name: "wrapper",
      type: () => Wrapper,
      description: "",
      args: [],
      resolve: () => ({}),
    },
  ]);
  expect(() => buildApi([...builtInFeatures(), { resolvers: [new Forgetful(), wrapping] }])).toThrow(
    "No access rule on Query.secrets, Wrapper.account.",
  );
});
