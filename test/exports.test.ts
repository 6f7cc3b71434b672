import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, it } from "vitest";

// Every export is a promise. Add a name here only on purpose, and never remove one that has been released.
const EXPORTS = {
  ".": {
    values: `startServer mountServer migrationSql defineEntity extend AmbitError Public SignedIn Requires Can
      beforeSave afterSave beforeDelete afterDelete afterCommit DateScalar DateTimeScalar DecimalScalar JsonScalar
      Account Campaign Contact Industry Lead Opportunity Product BusinessUnit Organization Role Team User`,
    types: `ServerOptions Extensions SqlMigration Server Mount EntityDeclaration EntityClass Entities
      Context EntityManager Hook BaseRecord RecordOf ExtendedRecord`,
  },
  "./testing": { values: "startTestServer", types: "TestServer TestClient" },
  "./client": {
    values: "fetchSchemaTypes apolloCacheSettings relayEnvironmentSettings",
    types: "SchemaTypes ApolloCacheSettings RelayEnvironmentSettings",
  },
};

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const names = (text: string) => (text.match(/\w+/g) ?? []).toSorted();

function declaredIn(file: string) {
  const program = ts.createProgram([file], { noResolve: true, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map(({ name }) => name);
}

it("has these entry points, and no others", () => {
  expect(Object.keys(exports).sort()).toEqual([...Object.keys(EXPORTS), "./schema.graphql"].sort());
});

it.each(Object.entries(EXPORTS))("exports these names from %s, and no others", async (entry, { values, types }) => {
  const source = exports[entry].default.replace("./dist/", "").replace(/\.js$/, ".ts");
  expect(Object.keys(await import(/* @vite-ignore */ `../${exports[entry].default}`)).sort()).toEqual(names(values));
  expect(declaredIn(source).sort()).toEqual(names(`${values} ${types}`));
});
