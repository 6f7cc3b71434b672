import { Command } from "commander";

export function resetPasswordCommand(): Command {
  return new Command("reset-password")
    .description("Give a user a new generated password, straight in the database. The server may be running or not.")
    .argument("<user>", "the username")
    .option("--demo", "in the demo's data folder")
    .action(async (username: string, { demo = false }: { demo?: boolean }) => {
      const { resetPassword } = await import("../server/reset-password.js");
      console.log(await resetPassword(process.env, username, demo));
    });
}
