import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { expect } from "vitest";
import type { Client } from "../../support/client.js";
import type { TestServer } from "../../support/server.js";

export const TRANSFERS = { capabilities: ["IMPORT_RECORDS" as const, "EXPORT_RECORDS" as const] };

export async function importCsv(client: Client, entity: string, file: string | string[] | Buffer, query = {}) {
  const response = await fetch(`${client.url}/import/${entity}?${new URLSearchParams(query)}`, {
    method: "POST",
    headers: client.headers,
    body: (Array.isArray(file) ? file.join("\n") : file) as BodyInit,
  });
  return { status: response.status, ...(await response.json()) };
}

/** Imports a file from moving-in/. Its name ends in its entity. */
export const importSample = (client: Client, name: string, query = {}) =>
  importCsv(client, name.split(".")[1], readFileSync(new URL(`moving-in/${name}.csv`, import.meta.url)), query);

export function requestExport(client: Client, entity: string, query: Record<string, unknown> = {}) {
  const options = Object.entries(query).map(([key, value]) => [
    key,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  return fetch(`${client.url}/export/${entity}.csv?${new URLSearchParams(options)}`, { headers: client.headers });
}

export async function exportCsv(client: Client, entity: string, query = {}) {
  const response = await requestExport(client, entity, query);
  const bytes = Buffer.from(await response.arrayBuffer());
  if (!response.ok) throw new Error(`The export failed: ${bytes}`);
  return { bytes, text: bytes.toString(), rows: parse<Record<string, string>>(bytes, { columns: true, bom: true }) };
}

export const named = (prefix: string) => ({ filter: { name: { startsWith: prefix } }, orderBy: [{ field: "NAME" }] });

export const stored = (created: number, updated = 0) => ({ status: 200, created, updated });

export function refused(...errors: [row: number | null, column: string | null, message: RegExp][]) {
  return {
    status: 422,
    total: errors.length,
    errors: errors.map(([row, column, message]) => ({ row, column, message: expect.stringMatching(message) })),
  };
}

export const failed = (status: number, code: string, message = /./) => ({
  status,
  errors: [{ message: expect.stringMatching(message), extensions: expect.objectContaining({ code }) }],
});

/** Every row of every table but those of logins, as one value for each table. */
export async function fingerprint(server: TestServer) {
  const tables = await server.sql("select tablename from pg_tables where schemaname = 'public' order by 1");
  const sums = tables
    .filter(({ tablename }) => !/login|token/.test(tablename))
    .map(
      ({ tablename }) => `(select md5(string_agg(t::text, '' order by t::text)) from "${tablename}" t) "${tablename}"`,
    );
  return (await server.sql(`select ${sums.join(", ")}`))[0];
}
