import { graphql } from "graphql";
import { expect, test } from "vitest";
import { Context } from "../../src/graphql/context.js";
import { objectType, resolverFor } from "../../src/graphql/declare.js";
import { finalAnswer } from "../../src/graphql/final-answer.js";
import { buildApi } from "../../src/graphql/schema.js";
import { builtInFeatures } from "../../src/cli/tools/schema-text.js";

let reads = 0;
const read = () => (reads++, "a".repeat(10_000));
const Note = objectType("Note", "", [{ name: "text", type: () => String, description: "", read }]);
const operation = { rule: "public" as const, description: "", args: [], type: () => [Note] };
const notes = resolverFor("Notes", [
  { ...operation, kind: "mutation", name: "few", resolve: () => [{}] },
  { ...operation, kind: "mutation", name: "many", resolve: () => Array(1000).fill({}) },
]);

test("graphql-js's own executor stops at the size limit too, and its commits are named", async () => {
  const schema = buildApi([...builtInFeatures(), { resolvers: [notes] }]);
  const contextValue = new Context({ settings: { limits: { maxAnswerBytes: 1e6 } } } as never, null, undefined, "");
  const result = await graphql({
    schema,
    contextValue,
    source: "mutation { few { text } many { text } last: few { text } }",
  });
  const committed = [{ path: ["few"] }, { path: ["many"] }];
  expect(finalAnswer(result, contextValue)).toMatchObject({
    data: null,
    errors: [{ extensions: { code: "LIMIT_EXCEEDED", committed } }],
  });
  expect(reads).toBeLessThanOrEqual(50);
});
