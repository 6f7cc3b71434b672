import { createSourceEventStream, graphql, parse } from "graphql";
import { Extensions, Field, ObjectType, Query, Resolver, Subscription } from "type-graphql";
import { expect, test } from "vitest";
import { Context } from "../../src/graphql/context.js";
import { inputType, interfaceType, objectType, resolverFor } from "../../src/graphql/declare.js";
import { Public, Requires } from "../../src/graphql/guards.js";
import { buildApi } from "../../src/graphql/schema.js";
import { builtInFeatures } from "../../src/cli/tools/schema-text.js";

const text = (name: string, rest = {}) => ({ name, type: () => String, description: "", nullable: true, ...rest });
const build = (...resolvers: object[]) => buildApi([...builtInFeatures(), { resolvers }]);
const VALUES = { plain: "x", read: "x", signedIn: "x", open: "x", inherited: "x", redeclared: "x", decorated: "x" };
const query = (name: string, type, args = []) =>
  resolverFor(name, [{ ...text(name), kind: "query", rule: "public", type: () => type, args, resolve: () => VALUES }]);

/** The token is the name of the one capability that its viewer holds. */
function contextFor(token?: string) {
  const records = { open: () => ({}), settings: { limits: { maxAnswerBytes: 1e6 } } };
  const authenticate = async (held) => ({ viewer: { policy: { has: (capability) => capability === held } } });
  return new Context(records as never, authenticate as never, token, "");
}

test("enforces a rule on any output field, and before a subscription starts", async () => {
  const rule = "INSPECT_ACCESS";
  const Base = interfaceType("Base", "", [text("inherited", { rule }), text("redeclared", { rule })]);
  const own = [text("plain", { rule }), text("read", { rule, read: () => "x" }), text("redeclared")];
  const lesser = [text("signedIn", { rule: "signed in" }), text("open", { rule: "public" })];
  const Ruled = objectType("Ruled", "", [...own, ...lesser], [Base]);
  class Simple {}
  Field(() => String, { nullable: true })(Simple.prototype, "decorated");
  Requires(rule)(Simple.prototype, "decorated", {});
  ObjectType({ simpleResolvers: true })(Simple);
  class Ticker {
    ticks() {}
  }
  Requires(rule)(Ticker.prototype, "ticks", {});
  Subscription(() => String, { subscribe: async function* () {} })(Ticker.prototype, "ticks", {});
  Resolver()(Ticker);
  const schema = build(query("ruled", Ruled), query("simple", Simple), new Ticker());

  const outcome = async (token?: string) => {
    const source = "{ ruled { plain read signedIn open inherited redeclared } simple { decorated } }";
    const { data, errors = [] } = await graphql({ schema, source, contextValue: contextFor(token) });
    const document = parse("subscription { ticks }");
    const stream = await createSourceEventStream({ schema, document, contextValue: contextFor(token) });
    const values = Object.assign({ ticks: !("errors" in stream) }, ...Object.values(data));
    const codes = new Set(errors.map(({ originalError }) => originalError["code"]));
    return [Object.keys(values).filter((name) => values[name]), [...codes]];
  };
  expect(await outcome()).toEqual([["open"], ["UNAUTHENTICATED"]]);
  expect(await outcome("MANAGE_ENTITIES")).toEqual([["signedIn", "open"], ["FORBIDDEN"]]);
  expect(await outcome(rule)).toEqual([["ticks", ...Object.keys(VALUES)], []]);
});

test("refuses to build with a rule that could have no effect", () => {
  const Odd = objectType("Odd", "", [
    text("misspelt", { rule: "INSPECT_ACESS" }),
    text("scalar", { rule: "through the store" }),
  ]);
  Extensions({ rule: "INSPECT_ACCESS" })(Odd);
  const OddInput = inputType("OddInput", "", [text("secret", { rule: "INSPECT_ACCESS" })]);
  class Bare {
    bare() {}
  }
  Extensions({ rule: "INSPECT_ACCESS" })(Bare.prototype, "bare");
  Query(() => String)(Bare.prototype, "bare", {});
  Resolver()(Bare);
  const building = () => build(query("odd", Odd, [text("input", { type: () => OddInput })]), new Bare());
  expect(building).toThrow(
    expect.objectContaining({
      message: expect.toSatisfy((message: string) =>
        ["Odd", "Odd.misspelt", "Odd.scalar", "OddInput.secret", "Query.bare"].every((at) =>
          message.includes(` ${at}: `),
        ),
      ),
    }),
  );
  expect(() => Public()(Bare, undefined, undefined)).toThrow("Put the guard on each operation or field of Bare.");
});
