import { migrationSql, startServer } from "ambit";
import { readFileSync } from "node:fs";
import { Ticket } from "./ticket.js";

const extensions = {
  entities: [Ticket],
  migrations: [{ name: "0001-tickets", sql: readFileSync(new URL("0001-tickets.sql", import.meta.url), "utf8") }],
};

if (process.argv.includes("--next-migration")) {
  console.log(await migrationSql(extensions));
} else {
  const server = await startServer(extensions);
  console.log(`Serving tickets at ${server.url}`);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void server.stop());
}
