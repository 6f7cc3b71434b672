import { expect, test } from "vitest";
import { chooseAccount } from "../../src/database/embedded/account.js";
import * as op from "../generated/graphql.js";
import { faultyLink, startLogged } from "../server/support.js";
import { Client } from "../support/client.js";
import { query } from "../support/database.js";
import { Fixtures } from "../support/fixtures.js";
import { eventually, unusedPort } from "../support/process.js";
import { movableAddress } from "./movable-address.js";
import { program, run, useDebianPostgres } from "./debian-postgres.js";

const postgres = useDebianPostgres();
const AMBIT_METRICS_TOKEN = "a-token-for-the-metrics";

/** A standby of the file's PostgreSQL. */
async function standby(folder: string) {
  const backup = ["-d", postgres.superuserUrl(), "-D", folder, "-R", "--checkpoint=fast", "--no-sync"];
  await run(program("pg_basebackup"), backup, { ...(await chooseAccount()), cwd: postgres.folder });
  const port = await unusedPort();
  const superuserUrl = postgres.superuserUrl().replace(`:${postgres.port}/`, `:${port}/`);
  const args = ["-D", folder, "-F", "-h", "127.0.0.1", "-p", `${port}`, "-k", postgres.folder];
  await postgres.serve(program("postgres"), args, superuserUrl);
  return { port, sql: (text: string) => query(superuserUrl, text) };
}

async function serve(DATABASE_URL: string, replicaUrls: string[]) {
  const server = await startLogged({ DATABASE_URL, DATABASE_REPLICA_URLS: replicaUrls.join(" "), AMBIT_METRICS_TOKEN });
  const metric = async (series: string) => {
    const text = await (
      await fetch(`${server.url}/metrics`, { headers: new Client("", AMBIT_METRICS_TOKEN).headers })
    ).text();
    return Number(
      text
        .split("\n")
        .find((line) => line.startsWith(series))
        .slice(series.length),
    );
  };
  const onReplicas = () => metric('ambit_replica_reads_total{served_by="replica"}');
  /** The names of the accounts that the client sees, and who served them. */
  const list = async (client = server.admin) => {
    const before = await onReplicas();
    const { accounts } = await client.run(op.AccountsDocument);
    return { names: accounts.nodes.map(({ name }) => name), by: (await onReplicas()) > before ? "replica" : "primary" };
  };
  const untilOnReplica = (client = server.admin) =>
    eventually(async () => expect((await list(client)).by).toBe("replica"));
  return { ...server, make: new Fixtures(server.admin), metric, list, untilOnReplica };
}

test("a replica serves reads, but never one that misses a write or a revocation", async () => {
  const { name, url } = await postgres.createDatabase();
  const replica = await standby("paused");
  const link = await faultyLink(postgres.urlOf(name, replica.port));
  const { admin, make, list, untilOnReplica, metric } = await serve(url, [link.url]);
  const ann = await make.person(["Account VIEW USER"]);
  const id = await make.record("Account", { name: "Shared" });
  await admin.run(op.ShareRecordDocument, { id, granteeId: ann.id });
  await untilOnReplica(ann);
  expect((await list(ann)).names).toEqual(["Shared"]);

  await replica.sql("select pg_wal_replay_pause()");
  await eventually(async () =>
    expect(await replica.sql("select pg_get_wal_replay_pause_state() as state")).toEqual([{ state: "paused" }]),
  );
  // Ending a share changes no role and raises no version, so only the position can tell that the replica is behind.
  await admin.run(op.UnshareRecordDocument, { id, granteeId: ann.id });
  expect(await list(ann)).toEqual({ names: [], by: "primary" });
  await make.record("Account", { name: "New" });
  expect(await list()).toEqual({ names: ["Shared", "New"], by: "primary" });
  expect(await metric('ambit_replicas{state="lagging"}')).toBe(1);

  await replica.sql("select pg_wal_replay_resume()");
  await untilOnReplica();
  // A mutation's payload is read after its commit, which the position of its token check does not cover.
  for (let count = 0; count < 20; count++) {
    const { updateAccount } = await admin.run(op.UpdateAccountDocument, { id, input: { name: `Name ${count}` } });
    expect([updateAccount.account.name, (await list()).names[0]]).toEqual([`Name ${count}`, `Name ${count}`]);
  }

  for (const fault of ["down", "silent"] as const) {
    await untilOnReplica();
    link.set(fault);
    expect(await list()).toEqual({ names: ["Name 19", "New"], by: "primary" });
    link.set("down");
    link.set("up");
  }
});

test("after a promotion, neither the new primary nor a standby of the old one serves as a replica", async () => {
  const { name, url } = await postgres.createDatabase();
  const [promoted, left] = [await standby("promoted"), await standby("left")];
  const address = await movableAddress(postgres.port);
  const replicaUrls = [promoted, left].map(({ port }) => postgres.urlOf(name, port));
  const { make, list, untilOnReplica, metric } = await serve(postgres.urlOf(name, address.port), replicaUrls);
  await make.record("Account", { name: "Before" });
  await untilOnReplica();
  await eventually(async () => expect(await query(replicaUrls[0], "select name from accounts")).toHaveLength(1));

  await promoted.sql("select pg_promote()");
  // The old primary writes on for a while, so its standby is further along in bytes than the new primary will be.
  await query(url, "create table filler as select generate_series(1, 200000)");
  await eventually(() => query(replicaUrls[1], "select from filler limit 1"));
  address.target = promoted.port;
  await query(url, "select pg_terminate_backend(pid, 5000) from pg_stat_activity where application_name ^@ 'ambit'");
  await eventually(() => make.record("Account", { name: "After" }));
  for (let count = 0; count < 4; count++) expect(await list()).toEqual({ names: ["Before", "After"], by: "primary" });
  await eventually(async () => expect(await metric('ambit_replicas{state="serving"}')).toBe(0));
});

test("a URL that leads to no copy of this database is named in the log, and not used", async () => {
  const [own, other] = [await postgres.createDatabase(), await postgres.createDatabase()];
  const { port } = await standby("other");
  const { list, entries } = await serve(own.url, [own.url, postgres.urlOf(other.name, port)]);
  await eventually(() => {
    const reasons = entries().flatMap(({ replica, reason }) => (reason ? [[replica, reason]] : []));
    expect(reasons).toContainEqual([1, "It is not a standby."]);
    expect(reasons).toContainEqual([2, "It is not a copy of the database in DATABASE_URL."]);
  });
  expect((await list()).by).toBe("primary");
});
