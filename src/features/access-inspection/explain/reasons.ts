import type { Level } from "../../../access/levels.js";
import type { Relationship } from "../../../access/scope.js";
import type { Entity } from "../../../records/entities/entity.js";
import { GRANT_KINDS } from "../../../records/grants/index.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import type { NamedContext } from "../contexts.js";
import type { Question, Target } from "../question.js";

/** Clients rely on these, so none is ever renamed. docs/explaining-access.md says what each means. */
export const REASON_CODES = {
  allowing: [
    "LEVEL_REACHES",
    "HIDDEN_ROLE",
    "CAPABILITY_HELD",
    "FIELD_FOLLOWS_RECORD",
    ...GRANT_KINDS.flatMap(({ reasonCodes }) => reasonCodes.allowing),
  ],
  denying: [
    "USER_DISABLED",
    "ORGANIZATION_DISABLED",
    "NOT_A_MEMBER",
    "ACTION_NOT_APPLICABLE",
    "FIELD_FIXED",
    "CAPABILITY_MISSING",
    "NO_ROLES",
    "LEVEL_NONE",
    "LEVEL_TOO_LOW",
    "LEVEL_NOT_GLOBAL",
    "ROLE_LIMITED_ELSEWHERE",
    "ROLE_DOES_NOT_OPEN_RECORD",
    "VIEW_NEEDED",
    "SHARE_NEEDS_CREATE",
    "LEVEL_NEEDED",
    ...GRANT_KINDS.flatMap(({ reasonCodes }) => reasonCodes.denying),
  ],
  informing: [
    "OWNER",
    "SAME_UNIT",
    "UNIT_BELOW",
    "SAME_ORGANIZATION",
    "OTHER_ORGANIZATION",
    "NEW_OWNER_MUST_BE_IN_REACH",
    "FOLLOWS_PARENT",
  ],
} as const;

export type CauseKind = "ROLE" | "USER" | "TEAM" | "BUSINESS_UNIT" | "ORGANIZATION" | "SHARING_RULE";

/** Something that a reason rests on. It is given only where the asker may view it. */
export interface Cause {
  kind: CauseKind;
  id: string;
  name: string;
}

export interface Reason {
  /** One of REASON_CODES. */
  code: string;
  message: string;
  roleName?: string;
  level?: Level;
  causes?: readonly Cause[];
}

/**
 * The facts needed to explain one decision, for a user who can log in to the organization. `question.record.store` has
 * the permissions of the asker, not of that user.
 */
export interface Case extends NamedContext {
  question: Question;
  target: Target;
  /** The user who is asked about. */
  subject: Viewer;
  relationship: Relationship;
  /** Those of the subject's roles that the asker may view. */
  viewableRoleIds: ReadonlySet<string>;
}

export const theRecord = ({ entity, action }: Question, parent?: Entity): string =>
  parent ? `this ${entity.name}'s ${parent.name}` : `${action === "CREATE" ? "such a new" : "this"} ${entity.name}`;

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** Undefined where the asker may not view the user, team, unit or organization. */
export async function viewableCause(
  { record }: Question,
  kind: CauseKind,
  id: string | null | undefined,
): Promise<Cause | undefined> {
  const found = id ? await record.store.find(id) : null;
  return found ? { kind, id: found.id, name: String(found.value(kind === "USER" ? "username" : "name")) } : undefined;
}
