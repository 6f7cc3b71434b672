import { Migration } from "@mikro-orm/migrations";

/** The API key that an entry's actor used. Its name is copied, since the entry outlives the key. */
export class HistoryKeys extends Migration {
  override up(): void {
    this.addSql("alter table history add column actor_api_key_id uuid, add column actor_api_key_name text;");
  }
}
