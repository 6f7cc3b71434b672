import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Action } from "../../access/permissions.js";
import { one } from "../../database/database.js";
import { sql, uuid } from "../../database/sql.js";
import { badInput, conflict, limitExceeded, notFound } from "../../errors.js";
import { requireCapability } from "../../records/capabilities.js";
import { isShareable } from "../../records/entities/entity.js";
import { checkLabels } from "../../records/entities/labels.js";
import { isId } from "../../records/ids.js";
import { parseCondition } from "../../records/sharing-rules/condition.js";
import { loadRules, type SharingRule } from "../../records/sharing-rules/rule.js";
import { describedRule, dropRules, isRuleOn, storeRule } from "../../records/sharing-rules/storage.js";
import { maySeeRules } from "../../records/sharing-rules/visibility.js";
import type { Store } from "../../records/store.js";
import { refuseUnstorable } from "../../records/values.js";
import type { Writer } from "../../records/writes/writer.js";
import { checkedEnd, includesEdit, requireGrantee } from "../sharing/shares.js";
import { requireHoldsAll, requireNoOwnGain, requireReach } from "./delegation.js";

const MAX_RULES = 50;

/** What is left out stays as it is. */
export interface RuleChange {
  name?: string | null;
  filter?: unknown;
  granteeId?: string | null;
  actions?: readonly Action[] | null;
  /** Null takes the end away. */
  expiresAt?: string | null;
}

export interface NewRule extends RuleChange {
  entity: string;
  organizationId?: string | null;
}

/** Null whether the rule does not exist, or the viewer may not see it. */
export async function findRule({ db, viewer }: Store, id: string): Promise<SharingRule | null> {
  const [rule] = isId(id) ? await loadRules(db, viewer.catalog, sql`r.id = ${uuid(id)}`) : [];
  return rule && maySeeRules(viewer, rule.entity, rule.organizationId) ? rule : null;
}

export async function requireRule(store: Store, id: string, expectedVersion?: number | null): Promise<SharingRule> {
  requireCapability(store.viewer, "MANAGE_SHARING_RULES");
  const rule = await findRule(store, id);
  if (!rule) throw notFound("sharing rule", "id");
  if (expectedVersion == null || expectedVersion === rule.version) return rule;
  const message = `This rule is at version ${rule.version}, not ${expectedVersion}. Read it again first.`;
  throw conflict(message, "expectedVersion");
}

/** The new rule as it would be saved, once it has passed every check. */
export async function planNewRule(store: Store, input: NewRule): Promise<SharingRule> {
  const { db, viewer } = store;
  requireCapability(viewer, "MANAGE_SHARING_RULES");
  const entity = viewer.catalog.entity(input.entity);
  if (!isShareable(entity)) throw badInput("entity", `${entity.name} records cannot be shared.`);
  if (input.organizationId == null && viewer.inGlobalOrganization) {
    throw badInput(
      "organizationId",
      "In the global organization, name the organization whose records the rule shares.",
    );
  }
  const organizationId = input.organizationId ?? viewer.organizationId;
  requireReach(viewer, organizationId, viewer.policy.record(entity, "SHARE"), `Share on ${entity.name}`, "entity");
  await store.require(organizationId, viewer.catalog.entity("Organization"), "organizationId");
  const { name = null, filter = null, granteeId = null } = input;
  const blank = { name: "", filter: {}, granteeId: "", allowsEdit: false, expiresAt: null, version: 1 };
  const rule = await planChange(
    store,
    { ...blank, id: randomUUID(), entity, entityTag: entity.tag, organizationId },
    { ...input, name, filter, granteeId, actions: input.actions ?? undefined },
  );
  const { count } = await one(
    db.query<{ count: number }>(sql`
      select count(*)::int from ambit__sharing_rules r
      where ${isRuleOn(entity)} and r.organization_id = ${uuid(organizationId)}`),
  );
  if (count < MAX_RULES) return rule;
  const limit = `${entity.name} can have at most ${MAX_RULES} sharing rules in an organization, counting those that have ended.`;
  throw limitExceeded(`${limit} Delete or combine some.`, "entity");
}

/** The rule as it would be after the change. All of it is checked, since whoever saves a rule hands out all of it. */
export async function planChange(store: Store, before: SharingRule, change: RuleChange): Promise<SharingRule> {
  const given = <Key extends keyof RuleChange>(key: Key): NonNullable<RuleChange[Key]> | undefined => {
    if (change[key] === null) throw badInput(key, `${key} is required, and cannot be null.`);
    return change[key] ?? undefined;
  };
  const { db, viewer } = store;
  const name = given("name") ?? before.name;
  checkLabels([name], "name");
  refuseUnstorable(name, "name");
  const filter = given("filter") ?? before.filter;
  const condition = parseCondition(viewer.catalog, before.entity, filter);
  const actions = given("actions");
  const granteeId = given("granteeId") ?? before.granteeId;
  const rule: SharingRule = {
    ...before,
    name,
    // An object that is written in a query's text has no prototype, and would compare as different from the stored one.
    filter: structuredClone(filter),
    condition,
    problem: undefined,
    granteeId,
    allowsEdit: actions ? includesEdit(actions) : before.allowsEdit,
    expiresAt:
      change.expiresAt === undefined || change.expiresAt === before.expiresAt
        ? before.expiresAt
        : await checkedEnd(db, change.expiresAt),
  };
  requireHoldsAll(viewer, rule);
  if (granteeId !== before.granteeId || !isId(granteeId)) await requireGrantee(store, rule.organizationId, granteeId);
  await requireNoOwnGain(store, rule);
  return rule;
}

export async function createRule(writer: Writer, input: NewRule): Promise<SharingRule> {
  const rule = await planNewRule(writer.store, input);
  await storeRule(writer, null, rule);
  return rule;
}

/** Saving a rule as it is changes nothing. */
export async function updateRule(
  writer: Writer,
  id: string,
  change: RuleChange,
  expectedVersion?: number | null,
): Promise<SharingRule> {
  const before = await requireRule(writer.store, id, expectedVersion);
  const rule = await planChange(writer.store, before, change);
  if (isDeepStrictEqual(describedRule(rule), describedRule(before))) return rule;
  await storeRule(writer, before, rule);
  return { ...rule, version: rule.version + 1 };
}

export async function deleteRule(writer: Writer, id: string, expectedVersion?: number | null): Promise<void> {
  await requireRule(writer.store, id, expectedVersion);
  await dropRules(writer, sql`r.id = ${uuid(id)}`);
}
