import { Command } from "commander";

export function backupCommand(): Command {
  return new Command("backup")
    .description("Copy the embedded database into a new data folder. The server may be running or not.")
    .argument("<folder>", "where to put the copy; to restore, serve it as AMBIT_DATA_DIR")
    .action(async (folder: string) => {
      const { backUpEmbedded } = await import("../server/backup.js");
      await backUpEmbedded(process.env, folder);
      console.log(`Backed up to ${folder}`);
    });
}
