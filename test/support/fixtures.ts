import {
  CreateBusinessUnitDocument,
  CreateOrganizationDocument,
  CreateRoleDocument,
  type CreateRoleInput,
  CreateUserDocument,
  type CreateUserInput,
  type PermissionInput,
} from "../generated/graphql.js";
import type { Client } from "./client.js";

export const PASSWORD = "correct horse battery";

let counter = 0;
export const uniqueName = (prefix: string) => `${prefix}${++counter}`;

/** From lines such as "Account VIEW,EDIT USER" and "Account.phone VIEW NONE". */
export function grants(...lines: string[]) {
  return lines.flatMap((line) => {
    const [subject, actions, level] = line.split(" ");
    const [entity, field] = subject.split(".");
    return actions.split(",").map((action) => ({ entity, field, action, level }) as PermissionInput);
  });
}

/** Sets things up through the API, as an administrator. Each method gives the new id. */
export class Fixtures {
  constructor(private readonly admin: Client) {}

  async organization(input: { name?: string; isGlobal?: boolean } = {}) {
    const data = await this.admin.run(CreateOrganizationDocument, { input: { name: uniqueName("Org"), ...input } });
    return data.createOrganization.id;
  }

  async unit(input: { name?: string; ownerId?: string; organizationId?: string } = {}) {
    const data = await this.admin.run(CreateBusinessUnitDocument, { input: { name: uniqueName("Unit"), ...input } });
    return data.createBusinessUnit.id;
  }

  async role(lines: string[], rest: Partial<CreateRoleInput> = {}) {
    const input = { name: uniqueName("Role"), permissions: grants(...lines), ...rest };
    return (await this.admin.run(CreateRoleDocument, { input })).createRole.id;
  }

  async user(input: Partial<CreateUserInput> = {}) {
    const data = await this.admin.run(CreateUserDocument, { input: { username: uniqueName("user"), ...input } });
    return data.createUser.id;
  }

  /** A logged-in user with a role of their own, besides any in `roleIds`. */
  async person(lines: string[], input: Partial<CreateUserInput> = {}, role: Partial<CreateRoleInput> = {}) {
    const username = input.username ?? uniqueName("user");
    const roleId = await this.role(lines, role);
    const id = await this.user({ ...input, username, password: PASSWORD, roleIds: [roleId, ...(input.roleIds ?? [])] });
    return Object.assign(await this.admin.login(username, PASSWORD), { id, username, roleId });
  }

  /** A record of any built-in CRM entity. */
  async record(entity: string, input: Record<string, unknown> = {}): Promise<string> {
    const title = entity === "Contact" ? "lastName" : "name";
    const data = await this.admin.run<{ created: { id: string } }, object>(
      `mutation ($input: Create${entity}Input!) { created: create${entity}(input: $input) { id } }`,
      { input: { [title]: uniqueName(entity), ...input } },
    );
    return data.created.id;
  }
}
