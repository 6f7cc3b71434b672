import type { Queryable } from "../../../database/database.js";
import { raw, type Sql, sql } from "../../../database/sql.js";
import { AmbitError } from "../../../errors.js";
import { networkOf } from "./addresses.js";
import type { IdentityConfig } from "./config.js";

interface Count {
  failures: number;
  seconds: number;
}

const COUNT = raw("f.failures, ceil(extract(epoch from f.expires_at - now()))::int as seconds");

/**
 * Limits wrong passwords for one username from one address. Each attempt is counted before its result is returned, by a
 * statement that locks the same row for right and wrong passwords. However many guesses run at once, only the first few
 * are answered, and no lock is held while a password is hashed.
 */
export class GuessLimit {
  constructor(
    private readonly db: Queryable,
    private readonly config: IdentityConfig,
  ) {}

  /**
   * `check` returns null or false for a wrong password. It must have no side effects, as its result may be discarded.
   */
  async attempt<T>(username: string, address: string, check: () => Promise<T>): Promise<T> {
    // PostgreSQL lowercases the username, so that it is folded exactly as in the lookup of the user.
    const key = sql`sha256(convert_to(${networkOf(address)}::text || ' ' || lower(${username}), 'UTF8'))`;
    this.refuseAtLimit(
      await this.db.query<Count>(
        sql`select ${COUNT} from password_failures f where key = ${key} and expires_at > now()`,
      ),
    );
    const result = await check();
    this.refuseAtLimit(await this.count(key, result ? 0 : 1));
    return result;
  }

  /** Adds to the failures and returns the count from before. The period starts at the first failure. */
  private async count(key: Sql, added: number): Promise<Count[]> {
    const isRunning = sql`f.failures > 0 and f.expires_at > now()`;
    const rows = await this.db.query<Count>(sql`
      insert into password_failures as f (key, failures, expires_at)
      values (${key}, ${added}, now() + make_interval(secs => ${this.config.AMBIT_WRONG_PASSWORD_SECONDS}))
      on conflict (key) do update set
        failures = excluded.failures + case when ${isRunning} then f.failures else 0 end,
        expires_at = case when ${isRunning} then f.expires_at else excluded.expires_at end
      returning ${COUNT}`);
    return rows.map((row) => ({ ...row, failures: row.failures - added }));
  }

  private refuseAtLimit([count]: Count[]): void {
    if (!count || count.failures < this.config.AMBIT_MAX_WRONG_PASSWORDS) return;
    const [amount, unit] = count.seconds > 90 ? [Math.ceil(count.seconds / 60), "minute"] : [count.seconds, "second"];
    const wait = `${amount} ${unit}${amount === 1 ? "" : "s"}`;
    throw new AmbitError("RATE_LIMITED", `Too many wrong passwords for this username. Try again in ${wait}.`);
  }
}
