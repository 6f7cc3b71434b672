import { LEAD_QUALIFICATION, OPPORTUNITY_SALES } from "../../../seeds/workflows.js";
import { CAPABILITIES } from "../../../src/access/permissions.js";
import { CRM_ENTITIES } from "../../../src/features/crm/index.js";
import { readRoleFile } from "../../../src/cli/role-files/format/read.js";

const odd = { name: "1.10", entity: "Campaign", transitions: ["Go on", "go_on", "<<", "no"].map((name) => ({ name })) };

export const VOCABULARY = {
  entities: CRM_ENTITIES,
  capabilities: CAPABILITIES,
  workflows: [LEAD_QUALIFICATION, OPPORTUNITY_SALES, odd],
};

/** The roles of a file, without their lines. */
export function read(file: string | Buffer) {
  return readRoleFile(Buffer.from(file), VOCABULARY).roles.map((role) => ({
    ...role,
    line: undefined,
    lines: undefined,
  }));
}
