import { House } from "lucide-react";
import type { Section } from "../shell/section.js";

export const home: Section = {
  links: () => [{ label: "My access", to: "/", icon: House }],
  routes: [{ index: true, lazy: async () => ({ Component: (await import("./my-access-page.js")).MyAccessPage }) }],
};
