import { createHash } from "node:crypto";
import { createServer } from "node:http";
import pg from "pg";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";
import { FORMS_BY_LEVEL } from "./policies.ts";

// PostGraphile, run as a process of its own. As in Ambit, a token holds no rights: each request looks them up.

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 });

const SESSION = `
  select l.user_id as user, t.organization_id as organization, levels.view, levels.edit, levels.revenue,
    units::text, (units || l.user_id || t.organization_id)::text as grantees
  from tokens t
  join logins l on l.id = t.login_id and l.expires_at > now()
  join users u on u.id = l.user_id and u.enabled
  join user_roles h on h.user_id = l.user_id
  join peer.levels levels using (role_id),
  lateral (select array(select unit_id from user_units where user_id = l.user_id and organization_id = t.organization_id)
    as units offset 0) assigned
  where t.hash = $1`;

async function settingsFor(headers: Record<string, unknown>) {
  const hash = createHash("sha256").update(String(headers.authorization).replace("Bearer ", "")).digest();
  const [session] = (await pool.query({ name: "session", text: SESSION, values: [hash] })).rows;
  const form = FORMS_BY_LEVEL[session?.view]?.find((known) => known === headers["policy-form"]);
  if (!form) throw new Error("The token is unknown, or the form of the policy does not fit its level.");
  const settings = Object.entries(session).map(([name, value]) => [`peer.${name}`, value]);
  return { role: `peer_${form}`, ...Object.fromEntries(settings) };
}

/** Keeps the column `id` under its name, as in Ambit's schema, and the functions under theirs. */
const plainIds = {
  name: "PlainIds",
  inflection: {
    replace: {
      _attributeName: (previous, _options, details) => (details.attributeName === "id" ? "id" : previous(details)),
      _schemaPrefix: () => "",
    },
  },
};

const instance = postgraphile({
  extends: [PostGraphileAmberPreset],
  plugins: [plainIds],
  disablePlugins: ["NodePlugin", "PgIndexBehaviorsPlugin"],
  pgServices: [makePgService({ pool, schemas: ["public", "peer_api"], pubsub: false })],
  grafserv: { graphiql: false, websockets: false },
  grafast: { context: async ({ node }) => ({ pgSettings: await settingsFor(node.req.headers) }) },
});
await instance.getSchema();
const server = createServer();
await instance.createServ(grafserv).addTo(server);
server.listen(Number(process.env.PORT), "127.0.0.1");
