import { ID, Int } from "type-graphql";
import { connectionType } from "../../graphql/connections.js";
import { enumType, objectType, type OutputSpec } from "../../graphql/declare.js";
import { AccessLevelEnum, ActionEnum } from "../../graphql/enums.js";
import type { Cause, CauseKind, Reason } from "./explain/reasons.js";

const CONTEXT_FIELDS: OutputSpec[] = [
  { name: "userId", type: () => ID, description: "The user's id." },
  { name: "username", type: () => String, description: "The user's username." },
  { name: "organizationId", type: () => ID, description: "The organization that the user is logged in to." },
  { name: "organizationName", type: () => String, description: "That organization's name." },
];

const AccessCauseKindEnum = enumType<CauseKind>("AccessCauseKind", "What a reason can rest on.", {
  ROLE: "A role of the user.",
  USER: "The record's owner.",
  TEAM: "A team that the record is shared with.",
  BUSINESS_UNIT: "A unit that owns the record, leads to its owner, or that it is shared with.",
  ORGANIZATION: "The other organization that the record is in.",
  SHARING_RULE: "A rule that shares the record.",
});

const AccessCause = objectType("AccessCause", "Something that a reason rests on, for a link to it.", [
  { name: "kind", type: () => AccessCauseKindEnum, description: "What it is." },
  { name: "causeId", type: () => ID, description: "Its id.", read: ({ id }: Cause) => id },
  { name: "name", type: () => String, description: "Its name. For a user, the username." },
]);

const AccessReason = objectType<Reason>("AccessReason", "One fact behind a decision.", [
  { name: "code", type: () => String, description: "A stable name for this kind of reason, such as `LEVEL_TOO_LOW`." },
  { name: "message", type: () => String, description: "The reason in plain words. The wording may change." },
  {
    name: "roleName",
    type: () => String,
    nullable: true,
    description: "The role that it is about. Null where it is about none, or about one that the viewer may not view.",
  },
  {
    name: "level",
    type: () => AccessLevelEnum,
    nullable: true,
    description: "The level that the role holds. For `LEVEL_NEEDED`, the lowest that would do.",
  },
  {
    name: "causes",
    type: () => [AccessCause],
    description: "The roles, owner, units, teams and rules that it rests on, as far as the viewer may view them.",
    read: ({ causes = [] }) => causes,
  },
]);

export const AccessExplanation = objectType("AccessExplanation", "Whether a user may do something, and why.", [
  { name: "allowed", type: () => Boolean, description: "Whether the user's permissions allow it." },
  { name: "reasons", type: () => [AccessReason], description: "What allows it, or what is lacking. Never empty." },
  {
    name: "requiredLevel",
    type: () => AccessLevelEnum,
    nullable: true,
    description: "The lowest level that would allow it. Null where it is allowed, and where no level would help.",
  },
  ...CONTEXT_FIELDS,
]);

const AccessHolder = objectType("AccessHolder", "A user who has an access, from one organization.", CONTEXT_FIELDS);

const AccessChange = objectType("AccessChange", "What one user would gain and lose, from one organization.", [
  ...CONTEXT_FIELDS,
  { name: "entity", type: () => String, description: "The entity's name." },
  {
    name: "field",
    type: () => String,
    nullable: true,
    description: "Null for the records themselves. A field that simply follows its record has no entries of its own.",
  },
  { name: "action", type: () => ActionEnum, description: "Never CREATE, which has no records to count." },
  { name: "gained", type: () => Int, description: "On how many records the action would become allowed." },
  { name: "lost", type: () => Int, description: "On how many records it would no longer be allowed." },
]);

export const AccessHolderConnection = connectionType("AccessHolder", () => AccessHolder);
export const AccessChangeConnection = connectionType("AccessChange", () => AccessChange);
