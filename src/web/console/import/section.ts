import { Upload } from "lucide-react";
import type { Section } from "../shell/section.js";

export const importing: Section = {
  group: "Setup",
  links: (session) => (session.has("IMPORT_RECORDS") ? [{ label: "Import", to: "/import", icon: Upload }] : []),
  routes: [{ path: "import", lazy: async () => ({ Component: (await import("./import-page.js")).ImportPage }) }],
};
