import { appendFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { chooseAccount } from "../../src/database/embedded/account.js";
import { expectEventsCross, startLogged } from "../server/support.js";
import { query } from "../support/database.js";
import { eventually } from "../support/process.js";
import { run, useDebianPostgres } from "./debian-postgres.js";

const postgres = useDebianPostgres();
let url: string;
let authority: string;

// A private CA signs a certificate for the name localhost, and the role may connect with TLS only.
beforeAll(async () => {
  url = (await postgres.createDatabase()).url;
  const { folder } = postgres;
  const options = { ...(await chooseAccount()), cwd: folder };
  const certify = (rest: string) =>
    run("openssl", `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${rest}`.split(" "), options);
  await certify("-subj /CN=private -keyout ca.key -out ca.pem");
  await certify(
    "-subj /CN=localhost -addext subjectAltName=DNS:localhost -CA ca.pem -CAkey ca.key -keyout data/server.key -out data/server.crt",
  );
  authority = `sslrootcert=${join(folder, "ca.pem")}`;
  await appendFile(join(folder, "data", "postgresql.conf"), "ssl = on\n");
  await writeFile(join(folder, "data", "pg_hba.conf"), "hostssl all all 127.0.0.1/32 scram-sha-256\n");
  await query(postgres.superuserUrl(), "select pg_reload_conf()");
  await eventually(() => query(`${url}?sslmode=no-verify`, "select"));
});

const byName = () => url.replace("127.0.0.1", "localhost");
/** The same loopback address. Given a plain IP address, Node would check the certificate against "localhost". */
const byOtherName = () => url.replace("127.0.0.1", "127.1");

test("the command ends with one line about a private CA", async () => {
  const env = { PATH: process.env.PATH, PORT: "0", DATABASE_URL: `${byName()}?sslmode=require` };
  await expect(run(process.execPath, ["dist/src/cli/main.js", "serve"], { env })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^ambit: [^\n]*DATABASE_URL[^\n]*sslrootcert=[^\n]*\n$/),
  });
});

test("says what to do about a certificate for another name, and about a URL without TLS", async () => {
  await expect(startLogged({ DATABASE_URL: `${byOtherName()}?sslmode=require&${authority}` })).rejects.toThrow(
    /sslmode=verify-ca/,
  );
  await expect(startLogged({ DATABASE_URL: url })).rejects.toThrow(/add sslmode=verify-full/);
});

test.each([
  ["the CA", () => `${byName()}?sslmode=require&${authority}`],
  ["the CA, under another name", () => `${byOtherName()}?uselibpqcompat=true&sslmode=verify-ca&${authority}`],
  ["no check", () => `${url}?sslmode=no-verify`],
])("migrates, serves and listens over TLS with %s", async (_, urlOf) => {
  const server = await startLogged({ DATABASE_URL: urlOf() });
  await expectEventsCross(server.admin, server.url);
  const encrypted = `select distinct application_name as name, ssl from pg_stat_ssl join pg_stat_activity using (pid)
    where application_name ^@ 'ambit' order by 1`;
  expect(await query(`${url}?sslmode=no-verify`, encrypted)).toEqual([
    { name: "ambit", ssl: true },
    { name: "ambit live updates", ssl: true },
  ]);
});
