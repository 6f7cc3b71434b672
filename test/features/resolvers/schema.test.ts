import { type GraphQLObjectType, GraphQLScalarType } from "graphql";
import {
  Arg,
  Authorized,
  Field,
  FieldResolver,
  ID,
  Int,
  Mutation,
  ObjectType,
  Query,
  Resolver,
  Subscription,
} from "type-graphql";
import { expect, it } from "vitest";
import { builtInFeatures } from "../../../src/cli/tools/schema-text.js";
import { adoptersFeatures, publicResolvers } from "../../../src/features/resolvers/index.js";
import { displacedNames } from "../../../src/graphql/entities/registry.js";
import { buildApi } from "../../../src/graphql/schema.js";
import { Account, Can, defineEntity, Public, Requires, SignedIn } from "../../../src/index.js";

const features = builtInFeatures();
const Unlisted = defineEntity({
  name: "Unlisted",
  plural: "unlisteds",
  description: "",
  ownership: "USER",
  fields: {},
});

/** A resolver class with one method, which has an argument `id`. */
function resolverWith(name: string, ...decorators: MethodDecorator[]) {
  class Own {
    [name]() {}
  }
  Arg("id", () => ID)(Own.prototype, name, 0);
  for (const decorate of decorators) decorate(Own.prototype, name, {});
  Resolver(() => Account.type)(Own);
  return Own;
}

const query = Query(() => Int);
const field = FieldResolver(() => Int);

it.each<[RegExp, string, ...MethodDecorator[]]>([
  [/No access rule on Query.open/, "open", query],
  [/No access rule on Mutation.open/, "open", Mutation(() => Account.type)],
  [/no capability FLY/, "fly", query, Requires("FLY")],
  [/needs an argument ticketId/, "edit", query, Can("EDIT", Account, { id: "ticketId" })],
  [/has no field fax/, "edit", query, Can("EDIT", Account, { field: "fax" })],
  [/takes no id/, "make", query, Can("CREATE", Account, { id: "id" })],
  [/has no action CONFIGURE/, "set", query, Can("CONFIGURE", Account)],
  [/not among the server's entities/, "view", query, Can("VIEW", Unlisted)],
  [/Unlisted is not listed/, "view", Query(() => Unlisted.type), SignedIn()],
  [/Import JsonScalar/, "view", Query(() => new GraphQLScalarType({ name: "JSON" })), SignedIn()],
  [/uses @Authorized/, "view", query, SignedIn(), Authorized()],
  [/has a @Subscription/, "watch", Subscription(() => Int, { topics: "x" }), SignedIn()],
  [/Query.accounts, but that name is taken/, "accounts", query, SignedIn()],
  [/Query.viewer, but that name is taken/, "viewer", query, SignedIn()],
  [/Account.phone, but that name is taken/, "phone", field],
  [/Account.contacts, but that name is taken/, "contacts", field],
  [/Account.owner, but that name is taken/, "owner", field],
])("refuses to start with %s", (message, name, ...decorators) => {
  expect(() => buildApi([...features, ...adoptersFeatures([resolverWith(name, ...decorators)])])).toThrow(message);
});

it("refuses a default value that introspection could not show", () => {
  class Own {
    count() {}
  }
  Arg("limit", () => Int, { defaultValue: "many" })(Own.prototype, "count", 0);
  for (const decorator of [query, Public()])
    decorator(Own.prototype, "count", Object.getOwnPropertyDescriptor(Own.prototype, "count"));
  Resolver()(Own);
  expect(() => buildApi([...features, ...adoptersFeatures([Own])])).toThrow(
    "The default value of Query.count(limit:) does not fit its type Int!.",
  );
});

it("refuses two classes that declare the same operation", () => {
  const twins = [1, 2].map(() => resolverWith("twin", query, Public()));
  expect(() => buildApi([...features, ...adoptersFeatures(twins)])).toThrow("both declare Query.twin");
});

it("keeps an adopter's names, and renames what Ambit gains later", () => {
  const withForecast = (description: string) => {
    @ObjectType("Forecast", { description })
    class Forecast {
      @Field(() => Int) total!: number;
    }
    return resolverWith(
      "forecast",
      Query(() => Forecast),
      SignedIn(),
    );
  };
  const later = {
    ...publicResolvers([new (withForecast("Ambit's"))()]),
    recordFields: () => [{ name: "score", type: () => String, description: "", read: () => "" }],
  };
  const schema = buildApi([
    ...features,
    later,
    ...adoptersFeatures([withForecast("Mine"), resolverWith("score", field)]),
  ]);
  const { forecast, ambitForecast } = schema.getQueryType().getFields();
  const { score, ambitScore } = (schema.getType("Account") as GraphQLObjectType).getFields();
  expect([forecast, ambitForecast, score, ambitScore].map(({ type }) => String(type))).toEqual([
    "Forecast!",
    "AmbitForecast!",
    "Int!",
    "String!",
  ]);
  expect(schema.getType("Forecast").description).toBe("Mine");
  expect(displacedNames(schema)).toContain("Account.score is ambitScore");
});
