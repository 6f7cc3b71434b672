import assert from "node:assert/strict";
import { loadWorld } from "../data/load.ts";
import { idOf } from "../data/rows.ts";
import { company } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { startAmbit } from "../servers/process.ts";
import { dataOf, graphql, login } from "../support/http.ts";
import { inTurns, Meter } from "../support/measure.ts";
import { ordinaryPage } from "../support/ordinary-page.ts";
import { query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { figure, printTable, target } from "../support/report.ts";

const WHO = `query ($id: ID!) {
  found: whoCanAccess(recordId: $id, action: VIEW, first: 50) { nodes { userId username organizationId } } }`;

const PREVIEW = `query ($id: ID!, $input: UpdateRoleInput!) {
  found: previewRoleChange(roleId: $id, input: $input, first: 50) { nodes { userId entity action gained lost } } }`;

/** A page of `whoCanAccess` and of `previewRoleChange`, asked by the administrator. */
export async function inspect({ serverUrl, records, seconds }: Run): Promise<void> {
  const url = await loadWorld(serverUrl, company(records));
  await using ambit = await startAmbit(url);
  const admin = await login(ambit.url, "admin");
  const [salesRep] = await query(
    url,
    "select id, permissions from roles join role_grants on role_id = id where name = 'Sales Rep'",
  );
  const viewAccountsAt = (level: string) => ({
    id: salesRep.id,
    input: {
      permissions: salesRep.permissions.map((grant) =>
        grant.entity === "Account" && grant.action === "VIEW" && !grant.field ? { ...grant, level } : grant,
      ),
    },
  });
  const questions: [string, string, object][] = [
    ["whoCanAccess", WHO, { id: idOf("Account", 5000) }],
    ["whoCanAccess, shared with the organization", WHO, { id: idOf("Account", 19) }],
    ["previewRoleChange, Sales Rep's View to Division", PREVIEW, viewAccountsAt("DIVISION")],
    ["previewRoleChange, Sales Rep's View to Organization", PREVIEW, viewAccountsAt("ORGANIZATION")],
  ];
  const page = await ordinaryPage(ambit.url, seconds);
  const rows = [];
  for (const [name, text, variables] of questions) {
    progress(name);
    const call = graphql(ambit.url, admin, text, variables);
    const { length } = (await dataOf(call)).found.nodes;
    assert.ok(length > 0, `${name} found nobody`);
    const meter = new Meter([call]);
    await inTurns([meter], seconds, 1);
    rows.push({ name, length, ms: meter.p50 });
  }
  printTable(
    `Who and what if, in ordinary pages of ${figure(page)} ms`,
    ["A page of", "Rows", "ms", "Ordinary pages"],
    rows.map(({ name, length, ms }) => [name, String(length), figure(ms), figure(ms / page)]),
  );
  for (const operation of ["whoCanAccess", "previewRoleChange"]) {
    const worst = Math.max(...rows.filter(({ name }) => name.startsWith(operation)).map(({ ms }) => ms / page));
    target(`\`${operation}\` within 50 pages`, `worst ${figure(worst)}`, worst <= 50);
  }
}
