import { join } from "node:path";
import { expect, test } from "vitest";
import { AccountsDocument } from "../generated/graphql.js";
import { startLogged } from "../server/support.js";
import { query } from "../support/database.js";
import { Fixtures } from "../support/fixtures.js";
import { temporaryFolder } from "../support/process.js";
import { program, run, useDebianPostgres } from "./debian-postgres.js";

const postgres = useDebianPostgres();
const SEARCHES = { ΚΟΣ: "ΚΟΣΜΟΣ", istanbul: "İstanbul", GROSSE: "Größe", 2025550143: "+1 (202) 555-0143" };

async function plainDatabase() {
  const { name, url } = await postgres.createDatabase("template template0 locale 'C'");
  await query(url, `alter database ${name} set search_path = crm`);
  return url;
}

test("search works under the locale C, in a schema of its own, and after a restore", async () => {
  const [original, fresh] = [await plainDatabase(), await plainDatabase()];
  await query(original, "create schema crm; create schema extensions; create extension pg_trgm schema extensions");
  const first = await startLogged({ DATABASE_URL: original });
  for (const name of Object.values(SEARCHES)) await new Fixtures(first.admin).record("Account", { name });

  const file = join(await temporaryFolder(), "ambit.dump");
  await run(program("pg_dump"), ["--format=custom", `--file=${file}`, original]);
  await run(program("pg_restore"), ["--no-owner", "--single-transaction", `--dbname=${fresh}`, file]);
  const restored = await startLogged({ DATABASE_URL: fresh });
  expect(restored.lines.join()).not.toContain("the index");

  for (const { admin } of [first, restored]) {
    for (const [search, name] of Object.entries(SEARCHES)) {
      expect((await admin.run(AccountsDocument, { search })).accounts.nodes).toMatchObject([{ name }]);
    }
  }
});
