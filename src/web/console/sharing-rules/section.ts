import { Share2 } from "lucide-react";
import type { Section } from "../shell/section.js";

export const sharingRules: Section = {
  group: "Access",
  links: (session) =>
    session.has("MANAGE_SHARING_RULES") ? [{ label: "Sharing rules", to: "/sharing-rules", icon: Share2 }] : [],
  routes: [
    { path: "sharing-rules", lazy: async () => ({ Component: (await import("./rules-page.js")).RulesPage }) },
    { path: "sharing-rules/new", lazy: async () => ({ Component: (await import("./rule-page.js")).NewRulePage }) },
    { path: "sharing-rules/:id", lazy: async () => ({ Component: (await import("./rule-page.js")).RulePage }) },
  ],
};
