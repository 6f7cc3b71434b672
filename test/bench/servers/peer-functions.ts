import { tagForName } from "../../../dist/src/records/ids.js";

// What PostGraphile's generated schema cannot ask, as functions that it serves. They run under its policies, and use the
// same indexes and stored counts as Ambit does.

const setting = (name: string, type: string) => `current_setting('peer.${name}')::${type}`;
const inOrganization = `organization_id = ${setting("organization", "uuid")}`;

const TOTALS = `(select entity_tag, organization_id, records from ambit__count_totals
  union all select entity_tag, organization_id, records from count_changes) totals`;

/** A function in SQL is inlined, so its statement is planned for the values of its arguments. */
const list = (signature: string, select: string, of = "accounts") =>
  `create function peer_api.${signature} returns setof ${of} language sql stable as $$ ${select} $$;`;

const byName = (condition: string) => `select * from accounts a where ${condition} order by name, id limit 50`;

/** The fence keeps the planner from going along the order, where all matches may lie at the far end. */
const gathered = (condition: string) =>
  `select * from (select * from accounts where ${condition} offset 0) found order by name, id limit 50`;

const startsWith = (column: string) => gathered(`ambit_fold_case(${column}) like lower(sample collate "C") || '%'`);

const TITLE_KEY = `(ambit_words(ambit_fold_search(name)) collate "C")`;
const TITLE_STARTS = `${TITLE_KEY} >= lower(sample) and ${TITLE_KEY} < lower(sample) || chr(1114111)`;
const WORDS = "coalesce(ambit_words(ambit_fold_search(name)), '')";
const HAS_LATER_WORD = `not (${TITLE_STARTS})
  and ambit_word_starts(lower(sample)) @@ array_to_tsvector(string_to_array(${WORDS}, ' '))`;
const HAS_FEW_OWNERS = `(${setting("view", "text")} in ('USER', 'BUSINESS_UNIT'))`;
const HAS_CONTACTS = "exists (select from contacts c where c.account_id = a.id)";

/** Otherwise row-level security would keep these from being used with an index. */
const LEAKPROOF = [
  ...["octet_length", "length", "ambit_words", "ambit_fold_case_unicode", "ambit_fold_search_unicode"].map(
    (name) => `${name}(text)`,
  ),
  "replace(text, text, text)",
  "jsonb_contains(jsonb, jsonb)",
];

export const peerFunctionsSql = (searched: string) => `
  drop schema if exists peer_api cascade;
  create schema peer_api;
  grant usage on schema peer_api to peer;
  grant select on industries to peer;
  ${LEAKPROOF.map((signature) => `alter function ${signature} leakproof;`).join("")}

  create function peer_api.account_count() returns int language plpgsql stable security definer as $$
  declare owners uuid[];
  begin
    if ${setting("view", "text")} = 'GLOBAL' then
      return (select sum(records) from ${TOTALS} where entity_tag = '${tagForName("Account")}');
    elsif ${setting("view", "text")} = 'ORGANIZATION' then
      return (select sum(records) from ${TOTALS} where entity_tag = '${tagForName("Account")}' and ${inOrganization});
    end if;
    owners := peer.owners();
    return (select sum(records) from record_counts where entity_tag = '${tagForName("Account")}' and ${inOrganization}
        and owner_id in (select unnest(owners)))
      + (select count(*) from accounts where shared_with && ${setting("grantees", "uuid[]")}
        and (${inOrganization} and owner_id <> all(owners)) is true);
  end $$;

  ${list(
    "updated_since(sample text)",
    "select * from accounts where updated_at >= (select sample::timestamptz) order by updated_at, id limit 50",
  )}
  -- Each viewer sees the revenue of more than a page of accounts, so those where it is hidden need not follow.
  ${list(
    "by_revenue()",
    `select * from accounts where ${inOrganization} and owner_id = any(case ${setting("revenue", "text")}
      when 'USER' then array[${setting("user", "uuid")}]
      else array(select user_id from user_units where unit_id = any(${setting("units", "uuid[]")})) end)
    order by annual_revenue, id limit 50`,
  )}
  ${list("phone_starts_with(sample text)", startsWith("phone"))}
  ${list("name_starts_with(sample text)", startsWith("name"))}

  -- No policy lets the index of words be used, as its expression has coalesce, so this finds candidates without one.
  create function peer.later_words(sample text) returns setof uuid language sql stable security definer as $$
    select id from accounts where not ${HAS_FEW_OWNERS} and ${HAS_LATER_WORD}
    union all
    select id from accounts where ${HAS_FEW_OWNERS} and coalesce(${HAS_LATER_WORD}, false) and (
      ambit_owned_words(owner_id, ${WORDS}) @@ (select ambit_owned_word_starts(peer.owners(), lower(sample)))
      or shared_with && (select ${setting("grantees", "uuid[]")})) $$;
  ${list(
    "type_ahead(sample text)",
    `(select * from accounts where ${TITLE_STARTS} order by ${TITLE_KEY}, id limit 10) union all
    (select * from (select * from accounts where id = any(array(select peer.later_words(sample))) offset 0) found
      order by ${TITLE_KEY}, id limit 10) limit 10`,
  )}

  ${list("at_step(step jsonb)", byName(`steps @> step`))}
  ${list("with_contacts()", byName(HAS_CONTACTS))}
  ${list("without_contacts()", byName(`not ${HAS_CONTACTS}`))}
  ${list("search_common(word text)", byName(`${searched} like lower('%' || word || '%')`))}

  create function peer_api.bulk_edit(ids uuid[], value int) returns uuid[] language sql as $$
    with edited as (update accounts set employees = value where id = any(ids) returning id)
    select array_agg(id order by id) from edited $$;

  create function peer_api.sum_of_employees() returns text language sql stable as $$
    select sum(employees)::text from accounts $$;
  create function peer_api.by_industry() returns table (label text, count int, sum text) language sql stable as $$
    select i.name, g.count::int, g.sum::text
    from (select industry_id, count(*), sum(employees) from accounts group by 1) g
    left join industries i on i.id = g.industry_id order by 1 $$;
  ${list(
    "by_owner()",
    `select a.* from accounts a left join users u on u.id = a.owner_id
    order by coalesce(u.full_name, u.username), a.id limit 50`,
  )}
  ${list(
    "contacts_by_account_name()",
    "select c.* from contacts c left join accounts a on a.id = c.account_id order by a.name, c.id limit 50",
    "contacts",
  )}`;
