import type { RouteObject } from "react-router";
import { SECTIONS } from "./sections.js";
import { SessionGate } from "./session/session-gate.js";
import { NotFound, RouteError } from "./shell/error-pages.js";
import { Shell } from "./shell/shell.js";

export const routes: RouteObject[] = [
  {
    element: (
      <SessionGate>
        <Shell />
      </SessionGate>
    ),
    errorElement: <RouteError />,
    hydrateFallbackElement: <></>,
    children: [
      {
        errorElement: <RouteError />,
        children: [...SECTIONS.flatMap((section) => section.routes), { path: "*", element: <NotFound /> }],
      },
    ],
  },
];
