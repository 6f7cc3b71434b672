import {
  buildSchema,
  type DocumentNode,
  execute,
  type ExecutionResult,
  getIntrospectionQuery,
  getOperationAST,
  type GraphQLUnionType,
  Kind,
  parse,
  validate,
} from "graphql";
import fc from "fast-check";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { executeOperation } from "../../src/graphql/execution/execute.js";

// graphql-js is the reference: on the same schema and values, both must give the same answer.

const FIELDS = `text: String  must: Int!  colour: Colour  echo(n: Int! = 3): Int  one: A  needed: B!
  some: [A]  all: [B!]!  grid: [[Int!]]  either: Either  named: [Named!]`;
const schema = buildSchema(`
  enum Colour { RED GREEN }
  interface Named { text: String }
  type A implements Named { ${FIELDS} }
  type B implements Named { ${FIELDS} }
  union Either = A | B
  type Query { ${FIELDS} }
  type Mutation { ${FIELDS} }`);

interface World {
  /** Decides a value's fate from its place, so that the order of the calls does not matter. */
  pick(place: string, count: number): number;
  failsOneIn: number;
  /** graphql-js leaves a list's promises unhandled if a later entry fails at once, so it gets every entry late. */
  isReference?: boolean;
  calls: string[];
}

function valueAt(type: string, place: string, world: World, n?: number): unknown {
  const make = () => {
    const fate = world.pick(`${place}?`, world.failsOneIn * 3);
    if (fate === 0) return null;
    if (fate === 1) return new Error(`failed at ${place}`);
    const plain = type.replace(/!$/, "");
    if (plain.startsWith("[")) {
      const length = world.pick(`${place}#`, 4);
      return Array.from({ length }, (_, index) => valueAt(plain.slice(1, -1), `${place}.${index}`, world));
    }
    if (plain === "Int") return fate === 2 ? "no number" : (n ?? 7);
    if (plain === "Colour") return fate === 2 ? "BLUE" : "RED";
    return plain === "String" ? place : { place, kind: world.pick(`${place}:`, 2) ? "A" : "B" };
  };
  const delay = world.isReference ? 2 : world.pick(`${place}~`, 4);
  return delay < 2 ? make() : (delay === 2 ? Promise.resolve() : setImmediate()).then(make);
}

for (const name of ["A", "B", "Query", "Mutation"]) {
  for (const field of Object.values(schema.getType(name)["getFields"]()) as never[]) {
    const { type, name: fieldName } = field as { type: object; name: string };
    Object.assign(field, {
      resolve(source: { place: string } | undefined, { n }: { n?: number }, world: World) {
        const place = `${source?.place ?? ""}/${fieldName}`;
        world.calls.push(place);
        const fate = world.pick(`${place}!`, world.failsOneIn * 4);
        if (fate === 0) throw new Error(`threw at ${place}`);
        return fate === 1 ? Promise.reject(new Error(`rejected at ${place}`)) : valueAt(String(type), place, world, n);
      },
    });
  }
}
for (const name of ["Either", "Named"]) (schema.getType(name) as GraphQLUnionType).resolveType = ({ kind }) => kind;

const condition = fc.constantFrom("", "", "", "@skip(if: $yes)", "@include(if: $yes)", "@skip(if: false)");
const leaf = fc.constantFrom(
  "text",
  "must",
  "colour",
  "grid",
  "__typename",
  "echo",
  "e: echo(n: $n)",
  "__proto__: text",
);
const { selection } = fc.letrec<{ selection: string; field: string }>((tie) => ({
  selection: fc.array(tie("field"), { minLength: 1, maxLength: 4 }).map((fields) => `{ ${fields.join(" ")} }`),
  field: fc.oneof(
    { maxDepth: 3 },
    fc.tuple(leaf, condition).map((parts) => parts.join(" ")),
    fc
      .tuple(fc.constantFrom("one", "needed", "some", "all", "constructor: one", "..."), condition, tie("selection"))
      .map((parts) => parts.join(" ")),
    fc
      .tuple(fc.constantFrom("either", "named"), fc.constantFrom("A", "B"), tie("selection"))
      .map(([name, type, below]) => `${name} { ...Name ... on ${type} ${below} }`),
  ),
}));

function worldOf(seed: number, failsOneIn: number): World {
  const pick = (place: string, count: number) => {
    const hash = [...place].reduce((sum, letter) => Math.imul(sum ^ letter.charCodeAt(0), 0x9e3779b1) >>> 3, seed);
    return (hash >>> 5) % count;
  };
  return { pick, failsOneIn, calls: [] };
}

function ours(document: DocumentNode, variables?: Record<string, unknown>, context?: unknown) {
  const fragments = document.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
  const byName = Object.fromEntries(fragments.map((fragment) => [fragment.name.value, fragment]));
  return executeOperation({ schema, operation: getOperationAST(document), fragments: byName }, variables, context);
}

/** Where two errors null the same place, either may be the one reported. So errors are compared by that place. */
function nulledPlaces({ data, errors = [] }: ExecutionResult): string[] {
  const places = errors.map(({ path = [] }) => {
    let [value, length] = [data, 0];
    while (value != null && length < path.length) value = value[path[length++]] as typeof data;
    expect(value ?? null).toBeNull();
    return path.slice(0, length).join(".");
  });
  return [...new Set(places)].sort();
}

test("gives the answers of graphql-js, whatever fails and whatever is late", async () => {
  const seen = { whole: 0, oneError: 0, several: 0, noData: 0 };
  const variables = fc.record({ yes: fc.constantFrom(true, false, true, false, null), n: fc.constantFrom(5, 5, null) });
  const kind = fc.constantFrom("query", "mutation");
  await fc.assert(
    fc.asyncProperty(kind, selection, variables, fc.nat(), fc.constantFrom(4, 20, 1e6), async (...drawn) => {
      const [operation, fields, variableValues, seed, failsOneIn] = drawn;
      const document = parse(
        `${operation} ($yes: Boolean = true, $n: Int = 1) ${fields} fragment Name on Named { text }`,
      );
      expect(validate(schema, document).filter(({ message }) => !message.includes("never used"))).toEqual([]);
      const contextValue = { ...worldOf(seed, failsOneIn), isReference: true };
      const expected = await execute({ schema, document, variableValues, contextValue });
      const actual = await ours(document, variableValues, worldOf(seed, failsOneIn));
      expect(JSON.stringify(actual.data)).toBe(JSON.stringify(expected.data));
      expect(nulledPlaces(actual)).toEqual(nulledPlaces(expected));
      const [only] = actual.errors ?? [];
      if (only && String(only.path) === String(expected.errors[0].path)) {
        expect(only.toJSON()).toEqual(expected.errors[0].toJSON());
      }
      seen[!actual.data ? "noData" : !only ? "whole" : actual.errors.length === 1 ? "oneError" : "several"]++;
    }),
    { seed: 1, numRuns: 1500 },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(50);
});

test("finishes each mutation before the next, and runs none after one that nulls the answer", async () => {
  const pick = (place: string) => (place === "/must!" ? 1 : place.endsWith("~") ? 3 : 9);
  const world = { pick, failsOneIn: 10, calls: [] };
  const { data } = await ours(parse("mutation { one { one { text } } text must colour }"), {}, world);
  expect([data, world.calls]).toEqual([null, ["/one", "/one/one", "/one/one/text", "/text", "/must"]]);
});

test("refuses variables, and answers introspection, as graphql-js does", async () => {
  for (const text of ["query ($n: Int!, $m: Int!) { echo(n: $n) other: echo(n: $m) }", getIntrospectionQuery()]) {
    const [document, variableValues] = [parse(text), { n: "five" }];
    const expected = await execute({ schema, document, variableValues });
    expect(JSON.stringify(await ours(document, variableValues))).toBe(JSON.stringify(expected));
  }
});
