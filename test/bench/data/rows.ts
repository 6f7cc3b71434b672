import { createHash } from "node:crypto";
import { tagForName } from "../../../dist/src/records/ids.js";
import { LAST_DIVISION, LAST_UNIT, type Person, type World } from "./worlds.ts";

// Every value derives from its row's number, so each load gives the same data.

export const INDUSTRIES = 50;
export const TRADES = 1000;

export const idSql = (entity: string, n: string | number) =>
  `('${tagForName(entity)}' || left(md5((${n})::text), 24))::uuid`;

export const idOf = (entity: string, n: number) =>
  tagForName(entity) +
  createHash("md5")
    .update(String(n))
    .digest("hex")
    .replace(/(.{4})(.{4})(.{4})(.{12}).*/, "-$1-$2-$3-$4");

const pick = (n: string, seed: number, count: number) =>
  `((hashint8extended(${n}, ${seed}) & 2147483647) % ${count})::int`;

const SYLLABLES = `'{al,an,bar,bel,cor,cra,den,dra,el,ex,fen,for,gal,gro,hal,hex,in,ist,jor,kel,kin,lan,lum,mar,mon,nor,nov,
  ol,or,pel,pra,quin,ros,sil,sto,tan,tre,ul,ver,wes}'::text[]`;

/** One of 64,000 made-up words. */
const word = (n: string) => [1, 40, 1600].map((step) => `(${SYLLABLES})[1 + (${n}) / ${step} % 40]`).join(" || ");

/** The second word of an account's name, which one account in a thousand has. */
export const tradeSql = (n: string) => `translate(${word(`(${n}) * 61`)}, 'aeiolnr', 'uoyetms')`;

/** A workflow on accounts. Six accounts in ten are at its first step, three at the second, and one in 100 at the last. */
export const WORKFLOW = { id: idOf("Workflow", 1), name: "Customer", steps: ["Prospect", "Active", "Lost", "At risk"] };

function stepsSql(n: string): string {
  const at = (step: number) => `'${JSON.stringify({ [WORKFLOW.id]: WORKFLOW.steps[step] })}'::jsonb`;
  return `(array[${at(1)}, ${at(2)}, ${at(3)}])[width_bucket(${pick(n, 13, 100)}, '{60,90,99}'::int[])]`;
}

const MAIN = "(select id from organizations where name = 'Main')";
const SECOND = idSql("Organization", 2);

export function directorySql({ users, units, chain, people }: World): string {
  const parent = `case when n = ${units - chain} then 0 when n > ${units - chain} then n - 1 when n > 0 then (n - 1) / 10 end`;
  const [user, unit] = [idSql("User", "n"), idSql("BusinessUnit", `n % ${units}`)];
  const eachUser = `from generate_series(0, ${users - 1}) n`;
  return `
    insert into organizations (id, name, is_global, enabled, locale, time_zone)
    values (${SECOND}, 'Second', false, true, 'en-US', 'UTC');
    insert into workflows (id, name, entity, steps, transitions)
    values ('${WORKFLOW.id}', '${WORKFLOW.name}', 'Account', '${JSON.stringify(WORKFLOW.steps)}', '[]');
    insert into industries (id, name)
    select ${idSql("Industry", "n")}, 'Industry ' || n from generate_series(0, ${INDUSTRIES - 1}) n;
    insert into business_units (id, organization_id, owner_id, name)
    select ${unit}, ${MAIN}, ${idSql("BusinessUnit", parent)}, 'Unit ' || n from generate_series(0, ${units - 1}) n;
    insert into users (id, organization_id, owner_id, username, full_name, email, enabled)
    select ${user}, ${MAIN}, ${unit}, 'user' || n, initcap(${word("n * 7")} || ' ' || ${word("n * 13")}),
      'user' || n || '@example.com', true ${eachUser};
    insert into memberships (user_id, organization_id) select ${user}, ${MAIN} ${eachUser};
    insert into memberships (user_id, organization_id) select ${user}, ${SECOND} ${eachUser};
    insert into user_units (user_id, unit_id, organization_id) select ${user}, ${unit}, ${MAIN} ${eachUser};
    ${people.map(personSql).join("")}
    insert into user_roles (user_id, role_id) select ${user}, (select id from roles where name = 'Sales Rep') ${eachUser}
    where n not in (${people.map((person) => person.user).join()});`;
}

/** A viewer has a role of their own, and the administrator's password. */
function personSql({ label, level, user }: Person): string {
  const grant = (entity: string, action: string, at: string, field: string | null = null) => ({
    ...{ entity, field, action },
    level: at,
  });
  const permissions = [
    ...["Account", "Contact"].flatMap((entity) => [grant(entity, "VIEW", level), grant(entity, "EDIT", level)]),
    grant("Account", "VIEW", level === "USER" || level === "BUSINESS_UNIT" ? "USER" : "BUSINESS_UNIT", "annualRevenue"),
    grant("User", "VIEW", level === "GLOBAL" ? level : "ORGANIZATION"),
    grant("Industry", "VIEW", "GLOBAL"),
  ];
  const onWorkflows = [{ workflow: WORKFLOW.name, transition: null, action: "VIEW", level: "GLOBAL" }];
  const [userId, roleId] = [idSql("User", user), idSql("Role", user)];
  return `
    insert into roles (id, name) values (${roleId}, '${label}');
    insert into role_grants (role_id, permissions, workflow_permissions)
    values (${roleId}, '${JSON.stringify(permissions)}', '${JSON.stringify(onWorkflows)}');
    insert into user_roles (user_id, role_id) values (${userId}, ${roleId});
    insert into passwords (user_id, hash) select ${userId}, hash from passwords limit 1;`;
}

/** Squaring makes some owners hold hundreds of times what others do. Each viewer holds 400 more, at any size. */
function ownerOf(account: string, { records, users, people }: World): string {
  const skewed = `(floor(${users} * (${pick(account, 1, 1e9)} / 1e9::float8) ^ 2)::bigint * 7919 + 500) % ${users}`;
  return `coalesce((array[${people.map(({ user }) => user).join()}])[1 + ${account} % ${records / 400}], ${skewed})`;
}

const organizationOf = (account: string) => `case when ${pick(account, 2, 50)} = 0 then ${SECOND} else ${MAIN} end`;
const moment = (n: string) => `timestamptz '2020-01-01Z' + ${n} * interval '61.000001 seconds'`;
/** Any moment between a record's creation and that of the last record. */
const laterMoment = (n: string, { records }: World) => moment(`(${n} + ${pick(n, 14, 1e9)} % (${records} - ${n}))`);

export function accountsSql(world: World, from: number, to: number): string {
  const { records, users, units, people } = world;
  const unit = `owner % ${units}`;
  const isLate = [unit, `(${unit} - 1) / 10`, `(${unit} - 11) / 100`].map((above) => `${above} = ${LAST_DIVISION}`);
  // Two of each viewer's own accounts sort first, so that a first page has rows with the field and rows without.
  const isEarly = `n < ${records / 200} and n % ${records / 400} < ${people.length}`;
  const prefix = `case when ${unit} = ${LAST_UNIT} then 'zz' when ${isLate.join(" or ")} then 'zy' when ${isEarly} then 'aa' else '' end`;
  const grantee = `case when n % ${records / 20} = 19 then ${MAIN}
    when n % 200 = 39 then ${idSql("BusinessUnit", pick("n", 3, units))} else ${idSql("User", pick("n", 3, users))} end`;
  return `
    insert into accounts (id, organization_id, owner_id, created_at, updated_at, steps, shared_with,
      name, website, phone, annual_revenue, employees, industry_id)
    select ${idSql("Account", "n")}, ${organizationOf("n")}, ${idSql("User", "owner")}, ${moment("n")},
      ${laterMoment("n", world)}, ${stepsSql("n")}, case when n % 20 = 19 then array[${grantee}] end,
      initcap(${prefix} || first || ' ' || ${tradeSql("trade")}), first || '.example', '555-' || ${pick("n", 6, 1e8)},
      ${pick("n", 7, 1e9)} * 0.01, ${pick("n", 8, 5000)}, ${idSql("Industry", pick("n", 9, INDUSTRIES))}
    from (
      select n, ${ownerOf("n", world)} as owner, ${word(pick("n", 4, 64_000))} as first, ${pick("n", 5, TRADES)} as trade
      from generate_series(${from}, ${to - 1}) n offset 0) numbers`;
}

export const importedAccountsSql = (rows: number) => `
  select n, initcap(first || ' ' || ${tradeSql(pick("n", 5, TRADES))}) as name, first || '.example' as website,
    '555-' || ${pick("n", 6, 1e8)} as phone, ${pick("n", 7, 1e9)} * 0.01 as annual_revenue, ${pick("n", 8, 5000)} as employees
  from (select n, ${word(pick("n", 4, 64_000))} as first from generate_series(1, ${rows}) n) numbers`;

/** The oldest sixth of the accounts have six contacts each: five with the account's owner, and one with another. */
export function contactsSql(world: World, from: number, to: number): string {
  const owner = `case when n % 6 = 0 then ${pick("n", 10, world.users)} else ${ownerOf("(n / 6)", world)} end`;
  return `
    insert into contacts (id, organization_id, owner_id, created_at, updated_at, first_name, last_name, email, account_id)
    select ${idSql("Contact", "n")}, ${organizationOf("(n / 6)")}, ${idSql("User", owner)}, ${moment("n")},
      ${laterMoment("n", world)}, initcap(${word(pick("n", 11, 1600))}), initcap(${word(pick("n", 12, 64_000))}), n || '@example.com',
      ${idSql("Account", "n / 6")}
    from generate_series(${from}, ${to - 1}) n`;
}
