import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { PropertiesFirst } from "./test/support/sequencer.js";

export default defineConfig({
  resolve: {
    alias: [
      // Without this, Vite loads graphql's ES module beside the CommonJS one that Apollo Server uses.
      { find: /^graphql$/, replacement: "graphql/index.js" },
      { find: "@node-rs/argon2", replacement: fileURLToPath(new URL("test/support/argon2.ts", import.meta.url)) },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["**/node_modules/**", "test/system/**"],
    globalSetup: "test/support/global-setup.ts",
    // As in `ambit serve`. Otherwise graphql-js spends much of its time looking for second copies of itself.
    env: { NODE_ENV: "production" },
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
