import type { RouteObject } from "react-router";

/** The pages that need no login. */
export const PUBLIC_ROUTES: RouteObject[] = [
  { path: "set-password", lazy: async () => ({ Component: (await import("./set-password-page.js")).SetPasswordPage }) },
  { path: "sign-on", lazy: async () => ({ Component: (await import("./sign-on-page.js")).SignOnPage }) },
];
