#!/usr/bin/env node
import { Command } from "commander";
import { createRequire } from "node:module";
import { backupCommand } from "./backup.js";
import { explainCommands } from "./explain.js";
import { resetPasswordCommand } from "./reset-password.js";
import { roleCommands } from "./roles.js";
import { schemaCommand } from "./schema.js";
import { serveCommand } from "./serve.js";
import { transferCommands } from "./import-export.js";

// From dist/src/cli, where this file runs.
const { version } = createRequire(import.meta.url)("../../../package.json") as { version: string };

const program = new Command("ambit")
  .description("A GraphQL server for CRM records, with access control on every action and every field.")
  .version(version)
  .showHelpAfterError("See ambit --help.")
  .addCommand(serveCommand())
  .addCommand(resetPasswordCommand())
  .addCommand(backupCommand())
  .addCommand(schemaCommand());
for (const command of [...transferCommands(), ...roleCommands(), ...explainCommands()]) program.addCommand(command);

try {
  await program.parseAsync();
} catch (error) {
  console.error(`ambit: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
