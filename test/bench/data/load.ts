import { createHash } from "node:crypto";
import { type Server, startAmbit } from "../servers/process.ts";
import { databaseUrl, query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { accountsSql, contactsSql, directorySql } from "./rows.ts";
import type { World } from "./worlds.ts";

const BATCH = 100_000;
const WORKERS = 2;

/** Starts the version of Ambit that makes the tables. */
type Start = (url: string) => Promise<Server>;

/** Statements that may run at the same time, and in any order. */
interface Stage {
  name: string;
  statements: string[];
}

/** Changes with the data. The schema is not part of it, since Ambit's start brings the tables and indexes up to date. */
const fingerprint = (world: World) =>
  createHash("sha256")
    .update(directorySql(world) + accountsSql(world, 0, 1) + contactsSql(world, 0, 1))
    .digest("hex");

/** The URL of a database that holds the world. What an earlier run loaded is kept, even if that run was interrupted. */
export async function loadWorld(serverUrl: string, world: World, start: Start = startAmbit): Promise<string> {
  const url = databaseUrl(serverUrl, world.name);
  const [found] = await query(
    serverUrl,
    "select shobj_description(oid, 'pg_database') as fingerprint from pg_database where datname = $1",
    [world.name],
  );
  if (found?.fingerprint !== fingerprint(world)) {
    await createEmpty(serverUrl, world.name, start);
    await savePlan(url, await planLoad(url, world));
    await query(serverUrl, `comment on database ${world.name} is '${fingerprint(world)}'`);
  }
  await finishPlan(url, world);
  return url;
}

/** A database as Ambit's first start leaves it. */
export async function createEmpty(serverUrl: string, name: string, start: Start = startAmbit): Promise<string> {
  await query(serverUrl, `drop database if exists ${name} with (force)`);
  await query(serverUrl, `create database ${name}`);
  const url = databaseUrl(serverUrl, name);
  await (await start(url))[Symbol.asyncDispose]();
  return url;
}

/** Drops the large tables' indexes and keys, fills the tables, and then restores them, which is many times quicker. */
async function planLoad(url: string, world: World): Promise<Stage[]> {
  const fills = { accounts: accountsSql, ...(world.hasContacts && { contacts: contactsSql }) };
  const tables = Object.keys(fills);
  const indexes = await query(
    url,
    `select format('drop index if exists %s', indexrelid::regclass) as drop,
      format('%s; comment on index %s is %L',
        pg_get_indexdef(indexrelid), indexrelid::regclass, obj_description(indexrelid)) as restore
    from pg_index where indrelid = any($1::regclass[]) order by pg_get_indexdef(indexrelid) like '% gin %' desc`,
    [tables],
  );
  const keys = await query(
    url,
    `select format('alter table %s drop constraint %I', conrelid::regclass, conname) as drop,
      format('alter table %s add constraint %I %s', conrelid::regclass, conname, case contype
        when 'p' then format('primary key using index %I', conname) else pg_get_constraintdef(oid) end) as restore
    from pg_constraint where contype in ('f', 'p') and array[conrelid, confrelid]::regclass[] && $1::regclass[]
    order by contype`,
    [tables],
  );
  const starts = Array.from({ length: Math.ceil(world.records / BATCH) }, (_, index) => index * BATCH);
  const script = (name: string, ...statements: string[]) => ({ name, statements: [statements.join(";\n")] });
  return [
    script(
      "users and units",
      directorySql(world),
      ...[...keys, ...indexes].map(({ drop }) => drop),
      ...tables.map((table) => `alter table ${table} set (autovacuum_enabled = off)`),
    ),
    {
      name: "rows",
      statements: starts.flatMap((from) =>
        Object.values(fills).map((rowsSql) => rowsSql(world, from, Math.min(from + BATCH, world.records))),
      ),
    },
    { name: "freezing", statements: tables.map((table) => `vacuum (freeze) ${table}`) },
    { name: "indexes", statements: indexes.map(({ restore }) => restore) },
    script(
      "keys and counts",
      ...keys.map(({ restore }) => restore).reverse(),
      ...tables.map((table) => `alter table ${table} reset (autovacuum_enabled)`),
      // As a server would within a minute of the load.
      `with taken as (delete from count_changes returning *)
      insert into count_sums select entity_tag, organization_id, owner_id, sum(records) from taken group by 1, 2, 3
      order by 1, 2, 3 on conflict (entity_tag, organization_id, owner_id) do update set records = count_sums.records + excluded.records`,
    ),
    script("statistics", "vacuum (freeze, analyze)"),
    script("checkpoint", "checkpoint"),
  ];
}

async function savePlan(url: string, stages: Stage[]): Promise<void> {
  const steps = stages.flatMap(({ name, statements }) => statements.map((statement) => ({ stage: name, statement })));
  await query(url, "create schema bench; create table bench.steps (id serial, stage text, statement text)");
  await query(
    url,
    "insert into bench.steps (stage, statement) select * from json_to_recordset($1) s(stage text, statement text)",
    [JSON.stringify(steps)],
  );
}

/** A step is struck off in its own transaction, so none runs twice. Only a vacuum may, as it allows no transaction. */
async function finishPlan(url: string, { name }: World): Promise<void> {
  const steps = await query(url, "select * from bench.steps order by id");
  for (const [stage, left] of Map.groupBy(steps, (step) => step.stage)) {
    const [total, started] = [left.length, performance.now()];
    const work = async () => {
      for (let step = left.shift(); step; step = left.shift()) {
        progress(`${name}: ${stage}, ${total - left.length} of ${total}`);
        const strikeOff = `delete from bench.steps where id = ${step.id}`;
        const texts = step.statement.startsWith("vacuum")
          ? [step.statement, strikeOff]
          : [`set maintenance_work_mem = '1GB'; set jit = off; ${step.statement}; ${strikeOff}`];
        for (const text of texts) await query(url, text);
      }
    };
    await Promise.all(Array.from({ length: WORKERS }, work));
    progress(`${name}: ${stage} took ${Math.round((performance.now() - started) / 1000)} s`);
  }
}
