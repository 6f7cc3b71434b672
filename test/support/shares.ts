import type { TestServer } from "./server.js";

/** An end that no test run reaches, until `expireShares` is called. */
export const SOON = "2998-01-01T00:00:00.000Z";
export const LATER = "2999-06-30T12:00:00.000Z";
export const PAST = "2001-01-01T00:00:00.000Z";

/** Stands in for the passing of time: every share and rule that ends at SOON has now ended. */
export async function expireShares(server: TestServer) {
  await server.sql("update ambit__sharing_rules set expires_at = $2 where expires_at = $1", [SOON, PAST]);
  const tables = await server.sql(
    "select table_name from information_schema.columns where column_name = 'ambit__share_terms'",
  );
  for (const { table_name } of tables) {
    await server.sql(
      `update "${table_name}" set ambit__share_terms = replace(ambit__share_terms::text, $1, $2)::jsonb
        where strpos(ambit__share_terms::text, $1) > 0`,
      [SOON, PAST],
    );
  }
}
