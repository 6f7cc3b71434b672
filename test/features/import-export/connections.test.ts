import { mkdtemp, readdir, rm } from "node:fs/promises";
import { type IncomingMessage, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { finished } from "node:stream/promises";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { queuedBehind } from "../directory/overlap.js";
import { AccountsDocument, ViewerDocument } from "../../generated/graphql.js";
import { startTestServer, type TestServer, useServer } from "../../support/server.js";
import { exportCsv, failed, importCsv, stored, TRANSFERS } from "./support.js";

const server = useServer({ env: { AMBIT_MAX_IMPORT_BYTES: "100000", AMBIT_MAX_TRANSFERS: "2" } });
const PATIENCE = { timeout: 30_000 };
let impatient: TestServer;
let spool: string;

beforeAll(async () => {
  const env = { DATABASE_URL: server.databaseUrl, AMBIT_MAX_TRANSFERS: "1", AMBIT_TRANSFER_WAIT_SECONDS: "1" };
  impatient = await startTestServer({ env });
  spool = await mkdtemp(join(tmpdir(), "ambit-spool-"));
  vi.stubEnv("TMPDIR", spool);
});
afterAll(async () => {
  vi.unstubAllEnvs();
  await impatient.stop();
  await rm(spool, { recursive: true });
});

/** A request whose body the test writes, and whose answer it reads, at its own pace. */
function open(client, method: string, path: string, headers = {}) {
  const sending = request(client.url + path, { method, headers: { ...client.headers, ...headers } });
  const answer = new Promise<IncomingMessage>((resolve) => sending.on("response", resolve).on("error", () => {}));
  sending.flushHeaders();
  return { sending, answer };
}

const spooled = () => expect.poll(async () => (await readdir(spool)).length, PATIENCE);
const EXPORTING =
  "from pg_locks join pg_stat_activity using (pid) where datname = current_database() and relation = 'products'::regclass and mode = 'AccessShareLock' and backend_type = 'client backend'";
const exportsRunning = () => expect.poll(async () => (await server.sql(`select ${EXPORTING}`)).length, PATIENCE);

describe("an upload", () => {
  it.each(["application/x-www-form-urlencoded", "application/json", "text/plain", "csv"])(
    "may claim %s",
    async (type) => {
      const { sending, answer } = open(server.admin, "POST", "/import/Account", { "content-type": type });
      sending.end("name\na+b%20");
      expect(JSON.parse(await text(await answer))).toMatchObject({ created: 1 });
    },
  );

  it("is refused before its body is sent", async () => {
    for (const [client, headers, status] of [
      [server.anonymous, {}, 401],
      [server.admin, { "content-length": "100001" }, 413],
      [server.admin, { "content-type": "multipart/form-data; boundary=x" }, 400],
    ] as const) {
      const { sending, answer } = open(client, "POST", "/import/Account", headers);
      expect((await answer).statusCode).toBe(status);
      sending.destroy();
    }
  });

  it("is refused as soon as it grows too large", async () => {
    const { sending, answer } = open(server.admin, "POST", "/import/Account");
    sending.write("name\n".repeat(30_000));
    expect((await answer).statusCode).toBe(413);
    sending.destroy();
    expect(await importCsv(server.admin, "Account", Buffer.alloc(5e6, "a"))).toEqual(failed(413, "LIMIT_EXCEEDED"));
    await spooled().toBe(0);
  });

  it("stores nothing and leaves no file if it breaks off or stalls", async () => {
    const broken = open(server.admin, "POST", "/import/Lead");
    broken.sending.write("name\nHalf\n");
    await spooled().toBe(1);
    broken.sending.destroy();
    const stalled = open(impatient.admin, "POST", "/import/Lead");
    stalled.sending.write("name\nHalf\n");
    await new Promise((resolve) => stalled.sending.on("close", resolve));
    await spooled().toBe(0);
    expect((await exportCsv(server.admin, "Lead")).rows).toEqual([]);
  });

  it("obeys a revocation that came while it was under way", async () => {
    const rep = await server.make.person(["Lead CREATE USER"], {}, TRANSFERS);
    const { sending, answer } = open(rep, "POST", "/import/Lead");
    sending.write("name\n");
    await spooled().toBe(1);
    await server.sql("delete from user_roles where user_id = $1", [rep.id]);
    sending.end("Late");
    expect((await answer).statusCode).toBe(403);
  });

  it("reports progress to a client that asks", async () => {
    const { sending, answer } = open(server.admin, "POST", "/import/Account?dryRun=true", {
      accept: "application/x-ndjson",
    });
    sending.end(`name\n${"P\n".repeat(1500)}`);
    const lines = (await text(await answer)).trim().split("\n");
    expect(lines.map((line) => JSON.parse(line))).toEqual([
      ...[0, 1000, 1500].map((rowsDone) => ({ rowsDone, rowCount: 1500 })),
      { created: 1500, updated: 0, ignoredColumns: [] },
    ]);
  });
});

it("answers reads and writes of an entity while its import is half stored, and shows none of that half", async () => {
  const id = await server.make.record("Account", { name: "Held" });
  const file = `ambitId,name\n${",Meanwhile\n".repeat(1500)}${id},Released`;
  const count = async () => (await server.admin.run(AccountsDocument, { search: "Meanwhile" })).accounts.totalCount;
  const [answer] = await queuedBehind(
    server,
    `select from accounts where id = '${id}' for update`,
    [() => importCsv(server.admin, "Account", file)],
    async () => {
      await server.make.record("Account", { name: "Meanwhile" });
      expect(await count()).toBe(1);
    },
  );
  expect(answer).toMatchObject({ created: 1500, updated: 1 });
  expect(await count()).toBe(1501);
});

describe("transfers at the same time", () => {
  it("wait their turn, and one user leaves room for others", async () => {
    const other = await server.make.person(["Account CREATE USER"], {}, TRANSFERS);
    const first = open(server.admin, "POST", "/import/Account");
    first.sending.write("name\n");
    await spooled().toBe(1);
    let isDone = false;
    const second = importCsv(server.admin, "Account", "name\nSecond").finally(() => (isDone = true));
    expect(await importCsv(other, "Account", "name\nOther")).toMatchObject(stored(1));
    await server.admin.run(ViewerDocument);
    expect(isDone).toBe(false);
    first.sending.end("First");
    expect((await first.answer).statusCode).toBe(200);
    expect(await second).toMatchObject(stored(1));
  });
});

describe("an export too large for the socket's buffers", () => {
  beforeAll(async () => {
    const template = await server.make.record("Product");
    await server.sql(
      `insert into products (id, organization_id, name, description, created_at, updated_at)
       select (left($1, 8) || substr(gen_random_uuid()::text, 9))::uuid, $2, 'P' || n, repeat('-', 10000), now(), now()
       from generate_series(1, 3000) n`,
      [template, server.mainId],
    );
  });

  const paused = async (client) => {
    const { sending, answer } = open(client, "GET", "/export/Product.csv");
    sending.end();
    return (await answer).on("error", () => {});
  };

  it("comes from one snapshot", async () => {
    const answer = await paused(server.admin);
    await exportsRunning().toBe(1);
    await server.sql("update organizations set name = 'Renamed'");
    await server.make.record("Product", { name: "Late" });
    const file = await text(answer);
    expect(file.split("\r\n")).toHaveLength(3003);
    expect(/Renamed|Late/.test(file)).toBe(false);
  });

  it("ends its transaction when the client leaves", async () => {
    const answer = await paused(server.admin);
    await exportsRunning().toBe(1);
    answer.destroy();
    await exportsRunning().toBe(0);
  });

  it("cuts off a client that stalls", async () => {
    const answer = await paused(impatient.admin);
    await exportsRunning().toBe(0);
    await expect(finished(answer.resume())).rejects.toThrow();
  });

  it("does not end cleanly after an error", async () => {
    const answer = await paused(server.admin);
    await expect
      .poll(async () => (await server.sql(`select pg_terminate_backend(pid) ${EXPORTING}`)).length, PATIENCE)
      .toBe(1);
    await expect(finished(answer.resume())).rejects.toThrow();
  });
});
