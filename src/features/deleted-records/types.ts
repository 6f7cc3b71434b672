import { ID } from "type-graphql";
import { connectionType } from "../../graphql/connections.js";
import { objectType } from "../../graphql/declare.js";
import { DateTimeScalar, JsonScalar } from "../../graphql/scalars.js";
import { valuesByName } from "../../records/values-by-name.js";
import type { Deleted } from "./find.js";

const DeletedRecord = objectType<Deleted>("DeletedRecord", "A deleted record that can still be restored.", [
  { name: "id", type: () => ID, description: "The id that it had, and gets back.", read: ({ record }) => record.id },
  {
    name: "entity",
    type: () => String,
    description: "The name of its entity.",
    read: ({ record }) => record.entity.name,
  },
  { name: "title", type: () => String, nullable: true, description: "What names it, without any hidden part." },
  {
    name: "values",
    type: () => JsonScalar,
    description: "Every field by name. A hidden field, and a reference to a hidden or deleted record, is null.",
    read: ({ record }) => valuesByName(record),
  },
  {
    name: "ownerId",
    type: () => ID,
    nullable: true,
    description: "The owner that it had. For a child: the owner that its parent has.",
    read: ({ record }) => record.ownerId,
  },
  {
    name: "ownerName",
    type: () => String,
    nullable: true,
    description: "That owner's name. Null once the owner is deleted.",
    read: ({ record }) => record.ownerName,
  },
  {
    name: "organizationId",
    type: () => ID,
    nullable: true,
    description: "The organization that it lived in.",
    read: ({ record }) => record.organizationId,
  },
  { name: "deletedAt", type: () => DateTimeScalar, description: "When it was deleted." },
  { name: "expiresAt", type: () => DateTimeScalar, description: "From when on it can no longer be restored." },
]);

export const DeletedRecordConnection = connectionType("DeletedRecord", () => DeletedRecord);
