import { ID, Int } from "type-graphql";
import { sql, uuids } from "../../database/sql.js";
import { connectionType } from "../../graphql/connections.js";
import { type InputSpec, inputType, objectType } from "../../graphql/declare.js";
import { EntityRecordInterface } from "../../graphql/entities/record-interface.js";
import { ActionEnum } from "../../graphql/enums.js";
import { DateTimeScalar, JsonScalar } from "../../graphql/scalars.js";
import type { SharingRule } from "../../records/sharing-rules/rule.js";
import { ruleActions } from "../../records/sharing-rules/storage.js";
import { partyNameSql } from "../../records/sql/names.js";
import type { Store } from "../../records/store.js";

/** A rule, with the store of the viewer who reads it. */
export interface SeenRule extends SharingRule {
  store: Store;
}

const NAME = { name: "name", type: () => String, description: "What the rule is for. Explanations show it." };
const ENTITY = { name: "entity", type: () => String, description: "The name of the entity whose records it shares." };
const FILTER = {
  name: "filter",
  type: () => JsonScalar,
  description:
    'Which records it shares, in the shape of the entity\'s list filter, such as `{"employees": {"gte": 100}}`. It can ' +
    "test the record's own fields, `id`, `ownerId`, `createdAt` and `workflowStep`. `{}` shares all records.",
};
const GRANTEE = {
  name: "granteeId",
  type: () => ID,
  description: "The rule's organization, or one of its business units, teams or members.",
};
const ACTIONS = { name: "actions", type: () => [ActionEnum], description: "VIEW, or VIEW and EDIT." };
const END = {
  name: "expiresAt",
  type: () => DateTimeScalar,
  nullable: true,
  description: "When it ends. Null means never.",
};

function granteeName({ granteeId, store }: SeenRule): Promise<string> {
  return store.batched(GRANTEE, "name", granteeId, async (ids) => {
    const rows = await store.db.query<{ name: string }>(sql`
      select coalesce(${partyNameSql(sql`g.id`)}, '') as name
      from unnest(${uuids(ids)}) with ordinality g(id, position) order by position`);
    return rows.map(({ name }) => name);
  });
}

export const SharingRuleType = objectType<SeenRule>(
  "SharingRule",
  "Shares every record of one entity in one organization that meets its filter, now or later.",
  [
    { name: "id", type: () => ID, description: "Opaque and unique." },
    NAME,
    { ...ENTITY, read: ({ entity }) => entity.name },
    { name: "organizationId", type: () => ID, description: "The organization whose records it shares." },
    FILTER,
    GRANTEE,
    {
      name: "granteeName",
      type: () => String,
      description: "The grantee's name, shown even where its own record is not.",
      read: granteeName,
    },
    {
      name: "grantee",
      type: () => EntityRecordInterface,
      nullable: true,
      rule: "through the store",
      description: "The grantee's record. Null where the viewer may not view it.",
      read: ({ granteeId, store }) => store.find(granteeId),
    },
    { ...ACTIONS, read: ruleActions },
    END,
    { name: "version", type: () => Int, description: "Starts at 1, and rises with each change." },
    {
      name: "problem",
      type: () => String,
      nullable: true,
      description:
        "Set if the filter names something that is no longer declared in code. The rule then shares nothing.",
    },
  ],
);

export const SharingRuleConnection = connectionType("SharingRule", () => SharingRuleType);

export interface RulePayload {
  id: string;
  sharingRule: SeenRule | null;
  warnings: string[];
}

export const SharingRulePayload = objectType<RulePayload>(
  "SharingRulePayload",
  "The result of changing a sharing rule.",
  [
    { name: "id", type: () => ID, description: "The rule's id." },
    {
      name: "sharingRule",
      type: () => SharingRuleType,
      nullable: true,
      description: "As saved. Null after a deletion.",
    },
    { name: "warnings", type: () => [String], description: "What the rule lets its grantees tell of hidden fields." },
  ],
);

export const optional = (field: InputSpec): InputSpec => ({ ...field, nullable: true });

export const CHANGEABLE_FIELDS = [NAME, FILTER, GRANTEE, ACTIONS, END].map(optional);

export const FIXED_FIELDS: InputSpec[] = [
  ENTITY,
  optional({ name: "organizationId", type: () => ID, description: "Whose records it shares. Default: the viewer's." }),
];

export const CreateSharingRuleInput = inputType("CreateSharingRuleInput", "A new sharing rule.", [
  NAME,
  ...FIXED_FIELDS,
  FILTER,
  GRANTEE,
  optional({ ...ACTIONS, description: "VIEW, which is the default, or VIEW and EDIT." }),
  END,
]);

export const UpdateSharingRuleInput = inputType(
  "UpdateSharingRuleInput",
  "A change to a sharing rule. A field that is left out stays as it is.",
  CHANGEABLE_FIELDS,
);
