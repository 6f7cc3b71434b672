import { Migration } from "@mikro-orm/migrations";
import pg from "pg";

/** All of ASCII but letters and digits, and the spaces and punctuation of Latin, Arabic, Indic and East Asian text. */
const SEPARATORS = String.raw`[\u0001-/:-@\[-\u0060{-\u00bf\u00d7\u00f7\u060c\u061b\u061f\u0964\u0965\u2000-\u200b\u2010-\u206f\u3000-\u3004\u3008-\u3011\u3014-\u301f\u30fb]+`;

/**
 * `ambit_words` gives the words of a folded text, with one space between them. It uses no locale, so it answers alike in
 * every database. It reads 500 characters, so that its result fits into an index entry whatever the characters are.
 *
 * `ambit_word_starts` turns such words into a query for the words that start with them. They hold neither quotes nor
 * backslashes, since those separate words. Each word is kept once, as the index is read again for every repeat. It is
 * declared unsafe for parallel plans because PostgreSQL often expects far too many matches, and starting its workers
 * then takes ten times as long as the search.
 *
 * `ambit_owned_words` puts the end of the owner's id before each word, so that an index has each owner's words together.
 * `ambit_owned_word_starts` asks for the rows of some owners that have words which start with the four longest of
 * `words`. That only gives candidates, also because ids can end alike.
 */
export class TypeAhead extends Migration {
  override up(): void {
    this.addSql(`
      create function ambit_words(t text) returns text language plpgsql immutable strict parallel safe as $$
      begin
        return btrim(regexp_replace(left(t, 500) collate "C", ${pg.escapeLiteral(SEPARATORS)}, ' ', 'g'));
      end $$;

      create function ambit_word_starts(words text) returns tsquery language plpgsql immutable strict parallel unsafe as $$
      begin
        return (select string_agg(distinct '''' || word || ''':*', ' & ') from string_to_table(words, ' ') word)::tsquery;
      end $$;

      create function ambit_owned_words(owner uuid, words text) returns tsvector
      language plpgsql immutable strict parallel safe as $$
      declare
        mark text := right(owner::text, 6);
      begin
        return array_to_tsvector(string_to_array(mark || replace(words, ' ', ' ' || mark), ' '));
      end $$;

      create function ambit_owned_word_starts(owners uuid[], words text) returns tsquery
      language plpgsql immutable strict parallel unsafe as $$
      declare
        longest text[] := array(select word from string_to_table(words, ' ') word group by 1 order by length(word) desc limit 4);
      begin
        return (select string_agg(of_owner, ' | ') from unnest(owners) owner, lateral (
          select string_agg('''' || right(owner::text, 6) || word || ''':*', ' & ') as of_owner from unnest(longest) word) starts)::tsquery;
      end $$;`);
  }
}
