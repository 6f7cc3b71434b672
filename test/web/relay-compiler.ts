import { copyFile, mkdir, readdir, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { type DocumentNode, print } from "graphql";
import type { ConcreteRequest } from "relay-runtime";
import { temporaryFolder } from "../support/process.js";
import { run } from "../support/programs.js";

/** Runs Relay's compiler, as an app's build would. Gives the compiled operations by name. */
export async function compileForRelay(documents: DocumentNode[]) {
  const folder = await temporaryFolder();
  const config = { src: "src", schema: "schema.graphql", language: "javascript", eagerEsModules: true };
  await writeFile(join(folder, "relay.config.json"), JSON.stringify(config));
  await copyFile("schema/schema.graphql", join(folder, config.schema));
  await mkdir(join(folder, "src"));
  await writeFile(join(folder, "src/app.js"), documents.map((document) => `graphql\`${print(document)}\`;`).join("\n"));
  await run(folder, process.execPath, [resolve("node_modules/relay-compiler/cli.js"), "--noWatchman"]);

  const compiled: Record<string, ConcreteRequest> = {};
  for (const file of await readdir(join(folder, "src/__generated__"))) {
    compiled[file.split(".")[0]] = (await import(join(folder, "src/__generated__", file))).default;
  }
  return compiled;
}
