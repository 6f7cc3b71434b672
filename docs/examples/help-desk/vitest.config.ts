import { defineConfig } from "vitest/config";

export default defineConfig({
  // Without this, your code would get graphql's ES module, and Ambit and Apollo Server its CommonJS one.
  resolve: { alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }] },
  test: { include: ["src/**/*.test.ts"] },
});
