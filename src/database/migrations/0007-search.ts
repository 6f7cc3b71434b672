import { Migration } from "@mikro-orm/migrations";
import pg from "pg";
import { CASE_FOLDS } from "./0007-case-folds.js";

/**
 * The functions by which text is compared. They use no locale, so they answer alike in every database. Those in
 * PL/pgSQL call only what is built in, and the others bind their names now, so none needs a search path.
 * `ambit_costly` is explained at `costly` in ../sql.ts.
 */
export class Search extends Migration {
  override up(): void {
    this.addSql(functions());
  }
}

/** Accents, the vowel points of Hebrew and Arabic, the soft hyphen, and the marks that set the direction of text. */
const IGNORED = String.raw`[\u00ad\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670\u1ab0-\u1aff\u1dc0-\u1dff\u200e\u200f\u202a-\u202e\ufe20-\ufe2f]`;
/** What Unicode does not take apart: letters with a stroke, joined letters, and apostrophes. */
const PLAIN_FORMS = "øo łl đd ðd ħh ŧt ƀb ǥg ɨi ƶz ʉu ⱥa ȼc ɇe ɉj ɍr ɏy æae œoe ‘' ’' ‛' ʼ' ʻ' ʹ' ′' ‵'";
const PHONE_PUNCTUATION = String.raw`[ ()./+\u00a0\u2009\u2010-\u2015\u202f\u2212-]`;

const isAscii = (text: string): string => `octet_length(${text}) = length(${text})`;

/** PL/pgSQL that replaces characters in the variable `t`. An entry is a character followed by its replacement. */
function replacing(entries: string): string {
  const pairs = entries
    .trim()
    .split(/\s+/)
    .map(([from = "", ...to]) => [from, to.join("")] as const);
  const replacement = `${pg.escapeLiteral(JSON.stringify(Object.fromEntries(pairs)))}::jsonb ->> letter`;
  // One pass for each different character is quickest while they are few. A look-up of every character bounds the rest.
  return `
    found_letters := regexp_replace(t collate "C", '[^${pairs.map(([from]) => from).join("")}]+', '', 'g');
    if length(found_letters) > 200 then
      select string_agg(coalesce(${replacement}, letter), '' order by place) into t
      from string_to_table(t, null) with ordinality letters(letter, place);
    else
      while found_letters <> '' loop
        letter := left(found_letters, 1);
        t := replace(t, letter, ${replacement});
        found_letters := replace(found_letters, letter, '');
      end loop;
    end if;`;
}

/**
 * A function for text that is not all ASCII. Its declared cost is low because the planner cannot know that most text
 * never reaches it.
 */
const beyondAscii = (name: string, body: string): string => `
create function ${name}(t text) returns text language plpgsql immutable strict parallel safe cost 1 as $$
#variable_conflict use_column
declare
  found_letters text;
  letter text;
begin
  ${body}
  return t;
end $$;`;

function functions(): string {
  const foldCase = `
    t := lower(t collate "C");
    if ${isAscii("t")} then return t; end if;
    if t is not nfc normalized then t := normalize(t, nfc); end if;
    ${replacing(CASE_FOLDS)}`;
  // Some programs lowercase İ to an i followed by a combining dot, so that pair is folded to i too.
  const forCase = String.raw`
    if t is not nfc normalized then t := normalize(t, nfc); end if;
    ${foldCase}
    t := replace(t, E'i\u0307', 'i');`;
  const forSearch = `
    t := regexp_replace(normalize(replace(t, '´', ''''), nfkd) collate "C", ${pg.escapeLiteral(IGNORED)}, '', 'g');
    t := replace(t, chr(96), '''');
    ${foldCase}
    ${replacing(PLAIN_FORMS)}`;
  return `
${beyondAscii("ambit_fold_case_unicode", forCase)}
${beyondAscii("ambit_fold_search_unicode", forSearch)}

create function ambit_fold_case(t text) returns text language sql immutable parallel safe
return case when ${isAscii("t")} then lower(t collate "C") else ambit_fold_case_unicode(t) end;

create function ambit_fold_search(t text) returns text language sql immutable parallel safe
return case when ${isAscii("t")} then replace(lower(t collate "C"), chr(96), '''') else ambit_fold_search_unicode(t) end;

create function ambit_phone_digits(t text) returns text language sql immutable parallel safe
return case when t collate "C" ~ ${pg.escapeLiteral(`[0-9]${PHONE_PUNCTUATION}+[0-9]`)} then
  regexp_replace(regexp_replace(t collate "C", ${pg.escapeLiteral(`${PHONE_PUNCTUATION}+`)}, '', 'g'), '[^0-9]+', ' ', 'g') end;

create function ambit_costly(holds boolean) returns boolean language plpgsql volatile cost 10000 as $$
begin
  return holds;
end $$;

create procedure ambit_drop_indexes(of_table regclass, on_column name) language plpgsql as $$
declare
  made regclass;
begin
  for made in
    select distinct d.objid from pg_depend d join pg_attribute a on (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
    where d.classid = 'pg_class'::regclass and a.attrelid = of_table and a.attname = on_column
      and obj_description(d.objid, 'pg_class') = 'Made by Ambit'
  loop
    execute format('drop index %s', made);
  end loop;
end $$;`;
}
