import type { Link } from "../../../records/entities/entity.js";
import { defineNewcomer } from "../../../records/entities/newcomers.js";

export const TEAM_MEMBERS: Link = {
  name: "members",
  inputName: "memberIds",
  target: "User",
  table: "ambit__team_members",
  from: "team_id",
  to: "user_id",
  actions: ["CREATE", "EDIT"],
  changedBy: "edit",
  description: "The users in the team, each a member of its organization.",
};

export const Team = defineNewcomer(
  {
    name: "Team",
    plural: "teams",
    description: "Some members of one organization, to share records with. It holds no roles and widens no level.",
    ownership: "USER",
    fields: {
      name: { type: "STRING", required: true, hideable: false, description: "The name that its shares show." },
      description: { type: "TEXT", description: "What the team is for." },
    },
  },
  { kind: "directory", own: "teams", links: [TEAM_MEMBERS] },
);
