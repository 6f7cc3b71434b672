import { KeyRound } from "lucide-react";
import type { Section } from "../shell/section.js";

export const apiKeys: Section = {
  group: "People",
  links: (session) => (session.has("MANAGE_API_KEYS") ? [{ label: "API keys", to: "/api-keys", icon: KeyRound }] : []),
  routes: [{ path: "api-keys", lazy: async () => ({ Component: (await import("./api-keys-page.js")).ApiKeysPage }) }],
};
