import { Command } from "commander";

export function serveCommand(): Command {
  return new Command("serve")
    .description("Serve the API. Settings come from environment variables such as PORT and DATABASE_URL.")
    .option("--demo", "serve a demo company from a data folder of its own")
    .action(serve);
}

async function serve({ demo = false }: { demo?: boolean }): Promise<void> {
  // Loaded here, so that the other commands start at once.
  const { start } = await import("../start.js");
  const signalled = new Promise((resolve) =>
    ["SIGINT", "SIGTERM", "SIGHUP"].forEach((signal) => process.on(signal, resolve)),
  );
  const server = await start({ demo });
  console.log(`Ambit is ready. GraphiQL: ${server.url}/  API: ${server.url}/graphql`);
  if (demo) console.log((await import("../../../seeds/demo/index.js")).describeLogins());
  await signalled;
  await server.stop();
}
