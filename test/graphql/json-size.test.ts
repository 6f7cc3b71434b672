import fc from "fast-check";
import { expect, test } from "vitest";
import { fitsAsJson, jsonChunks } from "../../src/graphql/limits/json-size.js";

test("gives the text of JSON.stringify in parts, and its size to the byte", () => {
  const long = "é\n".repeat(100_000);
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.jsonValue({ maxDepth: 1, stringUnit: "binary" }), fc.constantFrom(long, undefined, new Date(0))),
      fc.array(tie("value"), { maxLength: 4 }),
      fc.dictionary(fc.constantFrom("a", "toJSON", '"', "語"), tie("value")),
    ),
  }));
  fc.assert(
    fc.property(value, (data) => {
      const json = JSON.stringify({ data });
      const bytes = Buffer.byteLength(json);
      expect([...jsonChunks({ data })].join("") === json).toBe(true);
      expect([fitsAsJson({ data }, bytes), fitsAsJson({ data }, bytes - 1)]).toEqual([true, false]);
    }),
    { seed: 1, numRuns: 60 },
  );
});
