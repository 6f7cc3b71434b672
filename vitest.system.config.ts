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
    fileParallelism: false,
    isolate: true,
  },
});
