import { Command } from "commander";
import { once } from "node:events";
import { keepHeapSmall } from "./heap.js";

/** Signals within this time count as one, because npm forwards a Ctrl-C that the terminal has already delivered. */
const SAME_SIGNAL_MS = 500;

export function serveCommand(): Command {
  return new Command("serve")
    .description("Serve the API and GraphiQL.")
    .option("--demo", "serve a demo company from a data folder of its own")
    .addHelpText(
      "after",
      `
Settings are environment variables. docs/configuration.md lists them all.
  PORT, HOST            where to listen (4000, 127.0.0.1)
  DATABASE_URL          a PostgreSQL 15 or later (default: an embedded one)
  AMBIT_DATA_DIR        the embedded database's folder (.ambit)
  AMBIT_ADMIN_PASSWORD  admin's password at the first start (default: generated, and printed once)`,
    )
    .action(serve);
}

async function serve({ demo = false }: { demo?: boolean }): Promise<void> {
  const signal = stopSignal();
  // Writing to a closed terminal must not crash the server while it finishes its requests.
  process.stdout.on("error", () => undefined);
  // graphql-js reads this as it loads, and otherwise makes slow checks that are meant for its developers.
  process.env.NODE_ENV ??= "production";
  keepHeapSmall();
  // Loaded here, so that the other commands start at once.
  const { start } = await import("../server/start.js");
  const { describeLogins } = await import("../../seeds/demo/index.js");
  try {
    const server = await start({ demo, signal });
    console.log(`Ambit is ready. GraphiQL: ${server.url}/  API: ${server.url}/graphql`);
    if (process.env.AMBIT_CONSOLE !== "off") console.log(`Console: ${server.url}/console/`);
    if (demo) console.log(describeLogins());
    if (!signal.aborted) await once(signal, "abort");
    await server.stop();
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
  // Work that was cut off may still hold a timer or a socket.
  setTimeout(() => process.exit(), 1000).unref();
}

/** Aborts at the first signal. A second one ends the process at once, which also stops the embedded database. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let first: number | undefined;
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(name, () => {
      first ??= performance.now();
      if (performance.now() - first > SAME_SIGNAL_MS) process.exit(1);
      controller.abort();
    });
  }
  return controller.signal;
}
