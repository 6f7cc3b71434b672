import type { RouteObject } from "react-router";
import { SECTIONS } from "./sections.js";
import { PUBLIC_ROUTES } from "./session/public-routes.js";
import { SessionGate } from "./session/session-gate.js";
import { NotFound, RouteError } from "./shell/error-pages.js";
import { Shell } from "./shell/shell.js";

export const routes: RouteObject[] = [
  { errorElement: <RouteError />, hydrateFallbackElement: <></>, children: PUBLIC_ROUTES },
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
