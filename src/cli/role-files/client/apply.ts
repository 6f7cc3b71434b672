import { problemAt, type RoleFileError } from "../format/problems.js";
import type { FileRole } from "../format/read.js";
import { type Api, type Refusal, refusalOf } from "../../api.js";
import type { Plan } from "./plan.js";

const APPLY = `mutation ($save: [SaveRoleInput!], $delete: [DeleteRoleInput!]) {
  applyRoles(save: $save, delete: $delete) { savedIds }
}`;

/** Throws a RoleFileError where the server refuses one of the roles. */
export async function applyPlan(api: Api, plan: Plan): Promise<void> {
  try {
    await api.graphql(APPLY, {
      save: plan.saves.map(({ before, input }) => ({ id: before?.id, expectedVersion: before?.version, ...input })),
      delete: plan.deletions.map(({ id, version }) => ({ id, expectedVersion: version })),
    });
  } catch (error) {
    const refusal = refusalOf(error);
    throw (refusal && located(refusal, plan)) ?? error;
  }
}

function located({ field = "", message }: Refusal, { saves, deletions }: Plan): RoleFileError | undefined {
  const [list, index, key, position] = field.split(".");
  const cause = key === "expectedVersion" ? "Someone changed this role meanwhile. Look at the diff again." : message;
  const saved = list === "save" ? saves[Number(index)]?.role : undefined;
  if (saved) return problemAt(lineOf(saved, key, Number(position)) ?? saved.line, `${saved.name}: ${cause}`);
  const deleted = list === "delete" ? deletions[Number(index)] : undefined;
  return deleted && problemAt(undefined, `${deleted.name} is not in the file, and --prune cannot delete it: ${cause}`);
}

function lineOf(role: FileRole, key: string | undefined, position: number): number | undefined {
  if (key === "description") return role.lines.get(key);
  if (key === "onlyInOrganizationId") return role.lines.get("onlyInOrganization");
  if (key !== "permissions" && key !== "workflowPermissions" && key !== "capabilities") return undefined;
  const entry = role[key][position];
  return entry && role.lines.get(entry);
}
