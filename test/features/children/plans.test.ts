import { expect, it, onTestFinished } from "vitest";
import { sql } from "../../../src/database/sql.js";
import { tableRow } from "../../../src/records/sql/row.js";
import type { Use } from "../../../src/records/sql/viewer-sql.js";
import * as op from "../../generated/graphql.js";
import { entityManagersOf } from "../../support/entity-managers.js";
import { useServer } from "../../support/server.js";
import { createRule } from "../sharing-rules/support.js";
import { NOTE } from "./support.js";

const server = useServer();

it("looks up each child's parent for a page, and collects the shared parents only for a whole list", async () => {
  await server.admin.run(op.CreateEntityDocument, { input: NOTE });
  const person = await server.make.person(["Account VIEW USER", "Note VIEW USER"]);
  await createRule(server.admin, person.id, { employees: { gt: 0 } });
  const { records, close } = entityManagersOf(server);
  onTestFinished(close);
  const { db, accessSql, viewer } = records.open(
    await records.viewer({ userId: person.id, organizationId: server.mainId }),
  );
  const row = tableRow(viewer.catalog.entity("Note"));
  const collectsParents = async (use: Use) => {
    const plan = await db.query(sql`explain select from ${row.table} where ${accessSql.viewable(row, use)}`);
    return JSON.stringify(plan).includes("hashed SubPlan");
  };
  expect(await Promise.all((["few", "walk", "scan"] as const).map(collectsParents))).toEqual([false, false, true]);
});
