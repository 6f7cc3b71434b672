import { hash, verify } from "@node-rs/argon2";
import { randomBytes } from "node:crypto";
import type { Queryable } from "../../database/database.js";
import { sql, uuid } from "../../database/sql.js";
import { badInput } from "../../errors.js";

export const MIN_PASSWORD_LENGTH = 8;
export const MAX_PASSWORD_LENGTH = 1024;

/** OWASP's minimum for Argon2id, which is the library's default algorithm. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

export const generatePassword = (): string => randomBytes(18).toString("base64url");

// Keyboards differ in how they compose accented letters.
const hashPassword = (password: string): Promise<string> => hash(password.normalize("NFKC"), COST);

let decoy: Promise<string> | undefined;

/** Takes equally long whether or not there is a stored hash, so that timing does not reveal which usernames exist. */
export async function verifyPassword(stored: string | null | undefined, password: string): Promise<boolean> {
  const against = stored ?? (await (decoy ??= hashPassword(generatePassword())));
  return (await verify(against, password.normalize("NFKC"))) && stored != null;
}

/** `argument` names the input that an error points to. */
export async function storePassword(db: Queryable, userId: string, password: string, argument: string): Promise<void> {
  if (password.length < MIN_PASSWORD_LENGTH || password.length > MAX_PASSWORD_LENGTH) {
    throw badInput(argument, `A password needs ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`);
  }
  await db.query(sql`
    insert into passwords (user_id, hash) values (${uuid(userId)}, ${await hashPassword(password)})
    on conflict (user_id) do update set hash = excluded.hash`);
}

export async function endLogins(db: Queryable, userId: string, keptLoginId: string | null = null): Promise<void> {
  await db.query(sql`delete from logins where user_id = ${uuid(userId)} and id is distinct from ${uuid(keptLoginId)}`);
}
