import { LRUCache } from "lru-cache";
import type { Queryable } from "../../database/database.js";
import { raw, type Sql, sql } from "../../database/sql.js";
import { AmbitError } from "../../errors.js";
import type { Catalog } from "../entities/catalog.js";
import type { Entity } from "../entities/entity.js";
import { type Condition, parseCondition } from "./condition.js";

export type Filter = Readonly<Record<string, unknown>>;

/** What whoever saves a rule chooses. */
export interface RuleTerms {
  organizationId: string;
  name: string;
  filter: Filter;
  granteeId: string;
  allowsEdit: boolean;
  expiresAt: string | null;
}

/** A rule as `RULE_COLUMNS` selects it. Its filter names fields by their keys. */
export interface StoredRule extends RuleTerms {
  id: string;
  entityTag: string;
  version: number;
}

/** A rule with today's names. */
export interface SharingRule extends StoredRule {
  entity: Entity;
  /** Undefined if the filter names something that has been removed from the code since. The rule then shares nothing. */
  condition?: Condition;
  /** Why there is no condition. */
  problem?: string;
}

/** The rules that a statement may need. */
export interface Rules {
  list: readonly SharingRule[];
  /** Whether they are one viewer's, so that a statement about that viewer need not test their grantees again. */
  areViewers: boolean;
}

export const NO_RULES: Rules = { list: [], areViewers: false };

/** Stands in place of an entity's key in the notice that a rule has changed. */
export const RULES_NOTICE = "ambit:SharingRule";

export const RULE_COLUMNS = raw(`r.id, r.organization_id as "organizationId", r.entity_tag as "entityTag", r.name,
  r.filter, r.grantee_id as "granteeId", r.allows_edit as "allowsEdit", r.expires_at as "expiresAt", r.version`);

export const HAS_NOT_ENDED = raw("coalesce(r.expires_at > statement_timestamp(), true)");

/** The rules `r` that meet the condition, oldest first. This checks no permission. */
export async function loadRules(db: Queryable, catalog: Catalog, where: Sql): Promise<SharingRule[]> {
  const stored = await db.query<StoredRule>(
    sql`select ${RULE_COLUMNS} from ambit__sharing_rules r where ${where} order by r.created_at, r.id`,
  );
  return resolveRules(catalog, stored);
}

/** Keyed by the catalog and the rule's whole content, so an entry cannot go stale. A rule's grantees all share it. */
const resolved = new LRUCache<string, SharingRule>({ maxSize: 2_000_000, sizeCalculation: (_, key) => key.length });

/** Leaves out the rules of an entity that is no longer declared. */
export function resolveRules(catalog: Catalog, rules: readonly StoredRule[]): SharingRule[] {
  return rules.flatMap((stored) => {
    const entity = catalog.entities.find(({ tag }) => tag === stored.entityTag);
    if (!entity) return [];
    const key = `${catalog.id} ${JSON.stringify(stored)}`;
    let rule = resolved.get(key);
    if (!rule) resolved.set(key, (rule = resolve(catalog, entity, stored)));
    return rule;
  });
}

function resolve(catalog: Catalog, entity: Entity, stored: StoredRule): SharingRule {
  const nameOf = (key: string): string =>
    entity.fields.find((field) => field.key === key)?.inputName ?? `${key} (removed)`;
  const filter = renamed(stored.filter, nameOf);
  try {
    return { ...stored, entity, filter, condition: parseCondition(catalog, entity, filter) };
  } catch (error) {
    if (!(error instanceof AmbitError)) throw error;
    return { ...stored, entity, filter, problem: error.message };
  }
}

/** A field's name can pass to another field, but its key cannot. */
export const storedFilter = ({ entity, filter }: SharingRule): Filter =>
  renamed(filter, (name) => entity.fields.find(({ inputName }) => inputName === name)?.key ?? name);

const OTHER_KEYS = ["id", "ownerId", "createdAt", "workflowStep"];

/** A checked filter with other names for its fields. */
function renamed(filter: Filter, rename: (field: string) => string): Filter {
  const entries = Object.entries(filter).map(([key, part]): [string, unknown] => {
    if (key === "and" || key === "or") return [key, (part as Filter[]).map((item) => renamed(item, rename))];
    if (key === "not") return [key, renamed(part as Filter, rename)];
    return [OTHER_KEYS.includes(key) ? key : rename(key), part];
  });
  return Object.fromEntries(entries);
}
