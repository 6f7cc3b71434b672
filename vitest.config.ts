import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { PropertiesFirst } from "./test/support/sequencer.js";

export default defineConfig({
  // Without this, Vite loads graphql's ES module beside the CommonJS one that Apollo Server uses.
  resolve: { alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }] },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["**/node_modules/**", "test/system/**"],
    globalSetup: "test/support/global-setup.ts",
    // Loading the server's modules takes longer than most files' tests, so a worker loads them once for all its files.
    isolate: false,
    setupFiles: "test/support/file-setup.ts",
    // One more than there are cores, since many tests wait for a lock or a timer.
    maxWorkers: Math.min(availableParallelism() + 1, 4),
    sequence: { sequencer: PropertiesFirst },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
