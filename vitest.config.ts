import { execFileSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { PropertiesFirst } from "./test/support/sequencer.js";

// Tests import the source, for its types, but get the built server, which Node then loads by itself. That is the code
// that users run, and it is a fifth faster than what Vite makes of it. The build does nothing if it is up to date.
execFileSync(process.execPath, [fileURLToPath(new URL("build.mjs", import.meta.url)), "server"], { stdio: "inherit" });
const BUILT = fileURLToPath(new URL("dist/", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      // The console and GraphiQL are bundled, so their modules are not in the build.
      { find: /^(?:\.\.\/)+((?:src(?!\/web\/(?:console|graphiql)\/)|seeds)\/.*\.js)$/, replacement: `${BUILT}$1` },
      // Without this, Vite loads graphql's ES module beside the CommonJS one that Apollo Server uses.
      { find: /^graphql$/, replacement: "graphql/index.js" },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["**/node_modules/**", "test/system/**"],
    server: { deps: { external: [/\/dist\/(src|seeds)\//] } },
    globalSetup: "test/support/global-setup.ts",
    // As in `ambit serve`. Otherwise graphql-js spends much of its time looking for second copies of itself.
    env: { NODE_ENV: "production" },
    // Loading the server's modules takes longer than most files' tests, so a worker loads them once for all its files.
    isolate: false,
    setupFiles: ["test/support/quick-passwords.ts", "test/support/file-setup.ts"],
    // Each test server declares new classes, so V8 optimizes the same code many times, and collects much garbage.
    execArgv: ["--no-turbo-inlining", "--min-semi-space-size=32", "--max-semi-space-size=64"],
    // One more than there are cores, since many tests wait for a lock or a timer.
    maxWorkers: Math.min(availableParallelism() + 1, 4),
    sequence: { sequencer: PropertiesFirst },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
