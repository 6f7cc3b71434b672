import { ShieldCheck } from "lucide-react";
import type { Section } from "../shell/section.js";

export const roles: Section = {
  group: "Access",
  links: (session) => (session.can("VIEW", "Role") ? [{ label: "Roles", to: "/roles", icon: ShieldCheck }] : []),
  routes: [
    { path: "roles", lazy: async () => ({ Component: (await import("./roles-page.js")).RolesPage }) },
    { path: "roles/compare", lazy: async () => ({ Component: (await import("./compare-page.js")).ComparePage }) },
    { path: "roles/:id", lazy: async () => ({ Component: (await import("./role-page.js")).RolePage }) },
  ],
};
