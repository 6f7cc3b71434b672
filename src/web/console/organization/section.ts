import { Network } from "lucide-react";
import type { Section } from "../shell/section.js";

export const organization: Section = {
  group: "Access",
  links: (session) =>
    session.can("VIEW", "BusinessUnit") ? [{ label: "Organization", to: "/organization", icon: Network }] : [],
  routes: [
    {
      path: "organization",
      lazy: async () => ({ Component: (await import("./organization-page.js")).OrganizationPage }),
    },
  ],
};
