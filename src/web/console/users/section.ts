import { UserRound } from "lucide-react";
import type { Section } from "../shell/section.js";

export const users: Section = {
  group: "People",
  links: (session) => (session.can("VIEW", "User") ? [{ label: "Users", to: "/users", icon: UserRound }] : []),
  routes: [
    { path: "users", lazy: async () => ({ Component: (await import("./users-page.js")).UsersPage }) },
    { path: "users/:id", lazy: async () => ({ Component: (await import("./user-page.js")).UserPage }) },
  ],
};
