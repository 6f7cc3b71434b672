import type { Action, Capability, WorkflowAction } from "../access/permissions.js";
import type { Level, Ownership } from "../access/levels.js";
import type { FieldType } from "../records/entities/entity.js";
import { enumType } from "./declare.js";

export const AccessLevelEnum = enumType<Level>(
  "AccessLevel",
  "How far a permission reaches. In the global organization, every level but GLOBAL counts as NONE.",
  {
    NONE: "No record.",
    USER: "The viewer's own records in this organization.",
    BUSINESS_UNIT: "Also those of the viewer's units, and of the users assigned to them.",
    DIVISION: "Also those of the units below, and of their users.",
    ORGANIZATION: "All records in this organization.",
    GLOBAL: "All records in every organization.",
  },
);

export const OwnershipTypeEnum = enumType<Ownership>("OwnershipType", "What owns an entity's records.", {
  NONE: "Nothing: the records live in no organization.",
  USER: "A user.",
  BUSINESS_UNIT: "A business unit.",
  ORGANIZATION: "The organization that they live in.",
});

export const ActionEnum = enumType<Action>("Action", "What can be done with a record.", {
  VIEW: "Read it.",
  CREATE: "Create it.",
  EDIT: "Change its fields.",
  DELETE: "Delete it.",
  ASSIGN: "Give it another owner.",
  SHARE: "Let others view or edit it.",
  CONFIGURE: "Change a user's locale and time zone.",
});

export const WorkflowActionEnum = enumType<WorkflowAction>("WorkflowAction", "What can be done with a workflow.", {
  VIEW: "See a record's step.",
  PERFORM: "Move a record to another step.",
});

export const CapabilityEnum = enumType<Capability>(
  "Capability",
  "A function that a role switches on. It never widens which records a viewer reaches.",
  {
    MANAGE_ENTITIES: "Create, change and delete custom entities.",
    MANAGE_WORKFLOWS: "Create, list, change and delete workflows.",
    MANAGE_PASSWORDS: "Set the password of a user whom one may edit.",
    MANAGE_API_KEYS: "Issue, list and revoke API keys.",
    UPDATE_OWN_PROFILE: "Change one's own name and email.",
    UPDATE_OWN_SETTINGS: "Change one's own locale and time zone.",
    IMPORT_RECORDS: "Import CSV files.",
    EXPORT_RECORDS: "Export CSV files.",
    INSPECT_ACCESS: "Ask about other users' access, and preview changes to it.",
    VIEW_AUDIT: "Read the history.",
    MANAGE_SHARING_RULES: "Create, list, change and delete sharing rules.",
    VIEW_AS: "See what another member sees, with a token that can only read.",
  },
);

export const FieldTypeEnum = enumType<FieldType>("FieldType", "What a field holds.", {
  STRING: "Text of up to 255 characters.",
  TEXT: "Long text. Lists cannot be ordered by it.",
  INTEGER: "A whole number of 32 bits.",
  DECIMAL: "An exact decimal.",
  BOOLEAN: "True or false.",
  DATE: "A calendar day.",
  DATETIME: "A moment.",
  SELECT: "One of the field's options.",
  REFERENCE: "Another record.",
});

export const OnDeleteEnum = enumType(
  "OnDelete",
  "What a reference does when its target is to be deleted.",
  {
    CLEAR: "It becomes null, even if it is required, until the target is restored.",
    REFUSE: "The deletion gives CONFLICT.",
  },
  (name) => name.toLowerCase(),
);

export const SortDirectionEnum = enumType("SortDirection", "Which way a list is ordered.", {
  ASC: "Smallest first, nulls last.",
  DESC: "Largest first, nulls first.",
});
