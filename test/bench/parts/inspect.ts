import assert from "node:assert/strict";
import { loadWorld } from "../data/load.ts";
import { idOf } from "../data/rows.ts";
import { company, GLOBAL } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { startAmbit } from "../servers/process.ts";
import { dataOf, graphql, login } from "../support/http.ts";
import { inTurns, Meter, warmUp } from "../support/measure.ts";
import { query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { figure, printTable, target } from "../support/report.ts";
import { FIRST_PAGE } from "../work.ts";

const WHO = `query ($id: ID!) {
  found: whoCanAccess(recordId: $id, action: VIEW, first: 50) { nodes { userId username organizationId } } }`;

const CHANGES = "nodes { userId entity action gained lost }";

const PREVIEW = `query ($id: ID!, $input: UpdateRoleInput!) {
  found: previewRoleChange(roleId: $id, input: $input, first: 50) { ${CHANGES} } }`;

const MOVE_UNIT = `query ($id: ID!, $to: ID!) {
  found: previewUnitMove(businessUnitId: $id, parentId: $to, first: 50) { ${CHANGES} } }`;

const MOVE_USER = `query ($id: ID!, $to: ID!) {
  found: previewUserChange(userId: $id, input: { businessUnitIds: [$to] }, first: 50) { ${CHANGES} } }`;

/** A page of `whoCanAccess` and of each preview, asked by the administrator. */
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
  const unit = (n: number) => idOf("BusinessUnit", n);
  const questions: [string, string, object][] = [
    ["whoCanAccess", WHO, { id: idOf("Account", 5000) }],
    ["whoCanAccess, shared with the organization", WHO, { id: idOf("Account", 19) }],
    ["previewRoleChange, Sales Rep's View to Division", PREVIEW, viewAccountsAt("DIVISION")],
    ["previewRoleChange, Sales Rep's View to Organization", PREVIEW, viewAccountsAt("ORGANIZATION")],
    ["previewUnitMove, a leaf to another division", MOVE_UNIT, { id: unit(125), to: unit(21) }],
    ["previewUserChange, to another division", MOVE_USER, { id: idOf("User", 5000), to: unit(112) }],
  ];
  const ordinary = new Meter([graphql(ambit.url, await login(ambit.url, `user${GLOBAL.user}`), FIRST_PAGE.ambit)]);
  const asked = [];
  for (const [name, text, variables] of questions) {
    const call = graphql(ambit.url, admin, text, variables);
    const { length } = (await dataOf(call)).found.nodes;
    assert.ok(length > 0, `${name} found nobody`);
    asked.push({ name, length, meter: new Meter([call]) });
  }
  progress("Who and what if");
  await warmUp([ordinary], seconds * 6);
  await inTurns([ordinary, ...asked.map(({ meter }) => meter)], seconds, 1);
  const page = ordinary.p50;
  const rows = asked.map(({ name, length, meter }) => ({ name, length, ms: meter.p50 }));
  printTable(
    `Who and what if, in ordinary pages of ${figure(page)} ms`,
    ["A page of", "Rows", "ms", "Ordinary pages"],
    rows.map(({ name, length, ms }) => [name, String(length), figure(ms), figure(ms / page)]),
  );
  const worst = (start: string) => Math.max(...rows.filter(({ name }) => name.startsWith(start)).map(({ ms }) => ms));
  target("`whoCanAccess` within 50 pages", `worst ${figure(worst("who") / page)}`, worst("who") / page <= 50);
  target("A preview within a second", `worst ${figure(worst("preview"))} ms`, worst("preview") <= 1000);
}
