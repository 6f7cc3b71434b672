import { UsersRound } from "lucide-react";
import type { Section } from "../shell/section.js";
import { hasTeams } from "./offered.js";

export const teams: Section = {
  group: "People",
  links: (session) =>
    hasTeams(session) && session.can("VIEW", "Team") ? [{ label: "Teams", to: "/teams", icon: UsersRound }] : [],
  routes: [
    { path: "teams", lazy: async () => ({ Component: (await import("./teams-page.js")).TeamsPage }) },
    { path: "teams/:id", lazy: async () => ({ Component: (await import("./team-page.js")).TeamPage }) },
  ],
};
