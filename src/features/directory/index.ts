import { readOwner } from "../../graphql/entities/record-interface.js";
import { typesOf } from "../../graphql/entities/registry.js";
import type { EntityApi, Feature } from "../../graphql/feature.js";
import { deleteBusinessUnit } from "./business-units.js";
import { BusinessUnit } from "./entities/business-unit.js";
import { Organization } from "./entities/organization.js";
import { Team } from "./entities/team.js";
import { User } from "./entities/user.js";
import { createOrganization, deleteOrganization, rolesWithGlobalReach, updateOrganization } from "./organizations.js";
import { DirectoryResolver } from "./resolver.js";
import { roleApi } from "./role-api.js";
import { createTeam, deleteTeam, updateTeam } from "./teams.js";
import { createUser, deleteUser, updateUser } from "./users.js";

const rule = "through the store";

const organizationApi: EntityApi = {
  entity: Organization,
  payloadFields: [
    {
      name: "rolesWithGlobalReach",
      type: () => [typesOf("Role").record],
      rule,
      description:
        "The viewable roles whose Global level reaches into this organization. Check them after creating it.",
      read: async (payload) => {
        const organization = await payload.record();
        return organization ? rolesWithGlobalReach(organization.store) : [];
      },
    },
  ],
  create: createOrganization,
  update: updateOrganization,
  remove: deleteOrganization,
};

const businessUnitApi: EntityApi = {
  entity: BusinessUnit,
  fields: [
    {
      name: "parent",
      type: () => typesOf("BusinessUnit").record,
      nullable: true,
      rule,
      read: readOwner,
      description: "The unit above. Null at the top, and where the viewer may not view it.",
    },
  ],
  remove: deleteBusinessUnit,
};

const userApi: EntityApi = {
  entity: User,
  createInput: [
    {
      name: "password",
      type: () => String,
      nullable: true,
      description: "At least 8 characters. Without one, the user cannot log in by password.",
    },
  ],
  create: createUser,
  update: updateUser,
  remove: deleteUser,
};

const teamApi: EntityApi = { entity: Team, create: createTeam, update: updateTeam, remove: deleteTeam };

export const directory: Feature = {
  entities: [organizationApi, businessUnitApi, userApi, roleApi, teamApi],
  resolvers: [new DirectoryResolver()],
};
