import { expect, test } from "vitest";
import { AccountsDocument } from "../generated/graphql.js";
import { startLogged } from "../server/support.js";
import { query } from "../support/database.js";
import { Fixtures } from "../support/fixtures.js";
import { useDebianPostgres } from "./debian-postgres.js";

const postgres = useDebianPostgres();

test("serves from a Unix socket as a role that only owns its database, whatever its defaults", async () => {
  const { name, url } = await postgres.createDatabase();
  for (const setting of ["datestyle = german", "timezone = 'Asia/Kolkata'"]) {
    await query(url, `alter database ${name} set ${setting}`);
  }
  const socket = `${url.replace(/@[^/]+/, "@")}?host=${postgres.folder}&port=${postgres.port}&sslmode=disable`;
  const { admin } = await startLogged({ DATABASE_URL: socket });
  await new Fixtures(admin).record("Account", { name: "Müller" });
  expect((await admin.run(AccountsDocument, { search: "MÜLL" })).accounts.totalCount).toBe(1);
  expect(await admin.run("{ accounts { nodes { createdAt } } }")).toEqual({
    accounts: { nodes: [{ createdAt: expect.stringMatching(/^\d{4}-\d\d-\d\dT.*Z$/) }] },
  });
  const addresses = "select distinct client_addr from pg_stat_activity where application_name = 'ambit'";
  expect(await query(url, addresses)).toEqual([{ client_addr: null }]);
});

test("says why a database will not do", async () => {
  const { url } = await postgres.createDatabase();
  const refusal = (DATABASE_URL: string) => expect(startLogged({ DATABASE_URL })).rejects;
  await refusal(`${url}?sslmode=verify-full`).toThrow("does not support SSL");
  await refusal(url.replace("owner:", "owner:x")).toThrow("password authentication failed");
  await refusal(postgres.urlOf("postgres")).toThrow('run "create extension pg_trgm"');
  await query(postgres.superuserUrl(), "create extension pg_trgm");
  await refusal(postgres.urlOf("postgres")).toThrow(
    /^Cannot migrate the database: permission denied for schema public$/,
  );
  const latin = await postgres.createDatabase("encoding LATIN1 locale 'C' template template0");
  await refusal(latin.url).toThrow("UTF8, not LATIN1");
});
