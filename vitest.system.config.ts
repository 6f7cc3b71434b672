import { defineConfig } from "vitest/config";
import base from "./vitest.config.js";

/**
 * The tests that start and kill whole servers, or need more than Node: Chromium, PgBouncer, PostgreSQL's client
 * programs, git and the npm registry.
 */
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["test/system/**/*.test.ts"],
    exclude: [],
    // These tests run `npm install`, which under NODE_ENV=production would leave out the tools that build a project.
    env: {},
    fileParallelism: false,
    isolate: true,
  },
});
