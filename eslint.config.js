import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { createTypeScriptImportResolver } from "eslint-import-resolver-typescript";
import { importX } from "eslint-plugin-import-x";
import { readdirSync } from "node:fs";
import tseslint from "typescript-eslint";

/** What each folder of `src` may import, besides `src/errors.ts`. Each may name only those above it, so none forms a circle. */
const LAYERS = {
  access: [],
  database: [],
  records: ["access", "database"],
  graphql: ["access", "database", "records"],
  features: ["access", "database", "records", "graphql"],
  server: ["access", "database", "records", "graphql", "features"],
  cli: ["access", "database", "records", "graphql", "features", "server"],
  web: [],
};

/** The other features that each feature uses. Here too, each may name only those above it. */
const FEATURES = {
  crm: [],
  sharing: [],
  directory: [],
  "sharing-rules": ["sharing", "directory"],
  auth: ["directory"],
  workflows: ["directory"],
  "deleted-records": ["workflows"],
  "custom-entities": ["directory", "workflows"],
  history: ["directory"],
  subscriptions: ["directory", "history"],
  "access-inspection": ["directory", "sharing-rules"],
  "import-export": ["directory", "auth", "workflows", "custom-entities"],
  "role-files": ["directory", "sharing-rules"],
  "entity-manager": ["crm", "sharing", "directory", "workflows"],
  hooks: ["entity-manager"],
  resolvers: ["entity-manager"],
  "lead-conversion": ["entity-manager", "resolvers"],
};

/** For each folder in `parent`, the rule that it imports no other folder there than those that `uses` names. */
function zones(parent, uses) {
  const names = Object.keys(uses);
  const folders = readdirSync(parent, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return folders.map(({ name }) => {
    if (!uses[name]?.every((used) => names.slice(0, names.indexOf(name)).includes(used))) {
      throw new Error(`List ${parent}/${name} in eslint.config.js, below everything that it uses.`);
    }
    const others = names.filter((other) => other !== name && !uses[name].includes(other));
    const message = "eslint.config.js lists what this folder may use. See docs/architecture.md.";
    return { target: `${parent}/${name}`, from: others.map((other) => `${parent}/${other}`), message };
  });
}

const seedsZone = {
  target: Object.keys(LAYERS).flatMap((name) => (name === "server" || name === "cli" ? [] : `src/${name}`)),
  from: "seeds",
};

function withoutPackages(folder, regex) {
  const patterns = [{ regex, message: "This layer may not use that package. See docs/architecture.md." }];
  return { files: [`src/${folder}/**/*.ts`], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

const graphqlPackages = "^(type-)?graphql|^@apollo/";

export default defineConfig(
  { ignores: ["dist", "**/generated", "**/node_modules", ".ambit*"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { "no-undef": "off", "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] } },
  {
    files: ["src/**/*.ts", "seeds/**/*.ts"],
    ignores: ["src/web/graphiql/**", "src/web/console/**"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["src/**/*.{ts,tsx}", "seeds/**/*.ts"],
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts", ".tsx"],
      "import-x/resolver-next": [createTypeScriptImportResolver()],
    },
    rules: {
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "import-x/no-restricted-paths": [
        "error",
        {
          zones: [
            ...zones("src", LAYERS),
            ...zones("src/features", FEATURES),
            seedsZone,
            { target: "seeds", from: ["src/server", "src/cli"] },
          ],
        },
      ],
    },
  },
  withoutPackages("access", "^[^.]"),
  withoutPackages("database", graphqlPackages),
  withoutPackages("records", graphqlPackages),
);
