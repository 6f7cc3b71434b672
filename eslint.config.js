import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { readdirSync } from "node:fs";
import tseslint from "typescript-eslint";

const folders = readdirSync("src");
const core = ["access", "database", "records", "graphql", "server"];
const features = folders.filter((folder) => !core.includes(folder));

/** Imports run one way: server → features → graphql → records → database, access. */
function layer(names, mayImport, packages = []) {
  const above = [...folders, "seeds"].filter((folder) => !names.includes(folder) && !mayImport.includes(folder));
  const patterns = [
    { regex: `^(\\.\\./)+(${above.join("|")})/`, message: "Imports run one way. See docs/architecture.md." },
    ...packages.map((regex) => ({ regex, message: "This layer may not use that package. See docs/architecture.md." })),
  ];
  return {
    files: names.map((name) => `src/${name}/**/*.ts`),
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
}

const graphqlPackages = "^(type-)?graphql|^@apollo/";

export default defineConfig(
  { ignores: ["dist", "test/generated", "**/node_modules", ".ambit*"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { "no-undef": "off", "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] } },
  {
    files: ["src/**/*.ts", "seeds/**/*.ts"],
    ignores: ["src/server/graphiql/app/**"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  layer(["access"], [], ["^[^.]"]),
  layer(["database"], [], [graphqlPackages]),
  layer(["records"], ["database", "access"], [graphqlPackages]),
  layer(["graphql"], ["records", "database", "access"]),
  layer(features, ["graphql", "records", "database", "access"]),
);
