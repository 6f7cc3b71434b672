import type { RecordAccess } from "../generated/graphql.js";

type Access = Pick<RecordAccess, "actions" | "hiddenFields" | "readOnlyFields">;

/** Edit on the record is not enough to tell: people may edit their own name, for example, but not their own roles. */
export const canEdit = ({ access }: { access: Access }, field: string): boolean =>
  access.actions.includes("EDIT") && !access.readOnlyFields.includes(field) && !access.hiddenFields.includes(field);
