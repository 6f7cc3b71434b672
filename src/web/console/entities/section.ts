import { Blocks } from "lucide-react";
import type { Section } from "../shell/section.js";

export const entities: Section = {
  group: "Setup",
  links: (session) => (session.has("MANAGE_ENTITIES") ? [{ label: "Entities", to: "/entities", icon: Blocks }] : []),
  routes: [
    { path: "entities", lazy: async () => ({ Component: (await import("./entities-page.js")).EntitiesPage }) },
    { path: "entities/:name", lazy: async () => ({ Component: (await import("./entity-page.js")).EntityPage }) },
  ],
};
