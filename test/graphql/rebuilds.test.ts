import "reflect-metadata";
import { setImmediate as tick } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { graphql } from "graphql";
import { expect, it } from "vitest";
import { builtInFeatures } from "../../src/cli/tools/schema-text.js";
import { inputType, resolverFor } from "../../src/graphql/declare.js";
import { buildApi } from "../../src/graphql/schema.js";
import { BUILT_IN_ENTITIES } from "../../src/server/features.js";
import { Catalog } from "../../src/records/entities/catalog.js";
import type { Feature } from "../../src/graphql/feature.js";

it("frees a run-time schema that has served a request, with its classes and its catalog", async () => {
  const features = builtInFeatures();
  const declared = buildApi(features);
  const held: WeakRef<object>[] = [];
  // A feature's resolvers are read during each build, so this one declares an input class for each.
  const echo: Feature = {
    get resolvers() {
      const text = { name: "text", type: () => String, description: "" };
      const input = inputType("EchoInput", "", [text]);
      held.push(new WeakRef(input));
      const args = [{ ...text, name: "input", type: () => input }];
      return [resolverFor("Echo", [{ ...text, kind: "query", rule: "public", args, resolve: () => "echo" }])];
    },
  };
  const buildAndServe = async () => {
    const fields = [{ name: "name", column: "field_1", type: "STRING" as const, description: "" }];
    const asset = { tag: "0000aaaa", name: "Asset", description: "", ownership: "USER" as const, fields };
    const definitions = { entities: [{ ...asset, plural: null, parent: null, created_at: null }], added: [] };
    const catalog = new Catalog(BUILT_IN_ENTITIES, [], "", definitions);
    const schema = buildApi([...features, echo], { catalog, declared });
    held.push(
      new WeakRef(schema),
      new WeakRef(schema.getType("Asset")),
      new WeakRef(catalog.entity("Asset").fields[0]),
    );
    const contextValue = { records: { settings: { limits: {} } }, budget: { check() {}, spend() {} } };
    return graphql({ schema, source: `{ text(input: { text: "" }) }`, contextValue });
  };
  expect(await buildAndServe()).toEqual({ data: { text: "echo" } });
  // TypeGraphQL keeps the latest build until the next.
  buildApi(features);

  setFlagsFromString("--expose-gc");
  await tick();
  runInNewContext("gc")();
  expect(held.map((reference) => reference.deref() !== undefined)).toEqual([false, false, false, false]);
});
