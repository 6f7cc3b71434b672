import { LayoutGrid } from "lucide-react";
import { inWords } from "../components/words.js";
import type { Section } from "../shell/section.js";
import { iconOf, listedEntities } from "./listed-entities.js";
import { listPath } from "./paths.js";

const MOST_LINKS = 11;

export const records: Section = {
  group: "Records",
  links(session) {
    const links = listedEntities(session).map(({ name, plural }) => ({
      label: inWords(plural),
      to: listPath(name),
      icon: iconOf(name),
    }));
    if (links.length <= MOST_LINKS) return links;
    return [...links.slice(0, MOST_LINKS - 1), { label: "All records", to: "/all-records", icon: LayoutGrid }];
  },
  routes: [
    { path: "all-records", lazy: async () => ({ Component: (await import("./index-page.js")).IndexPage }) },
    {
      path: "records/:entity",
      lazy: async () => ({ Component: (await import("./entity-gate.js")).EntityGate }),
      children: [
        { index: true, lazy: async () => ({ Component: (await import("./list/list-page.js")).ListPage }) },
        { path: "chart", lazy: async () => ({ Component: (await import("./chart/chart-page.js")).ChartPage }) },
        { path: "bin", lazy: async () => ({ Component: (await import("./list/bin-page.js")).BinPage }) },
        { path: ":id", lazy: async () => ({ Component: (await import("./record/record-page.js")).RecordPage }) },
      ],
    },
  ],
};
