import { MantineProvider } from "@mantine/core";
import { Notifications } from "@mantine/notifications";
import { QueryClientProvider } from "@tanstack/react-query";
import { setNonce } from "get-nonce";
import { createRoot } from "react-dom/client";
import { createBrowserRouter, RouterProvider } from "react-router";
import { queryClient } from "./api/hooks.js";
import "./main.css";
import { routes } from "./routes.js";
import { consoleRoot, styleNonce } from "./settings.js";
import { cssVariables, theme } from "./theme.js";

// The base is relative, so it is made absolute before the first navigation changes what it would be relative to.
document.querySelector("base")?.setAttribute("href", consoleRoot.pathname);
// Dialogs lock the page's scrolling with a style element.
setNonce(styleNonce);

const router = createBrowserRouter(routes, { basename: consoleRoot.pathname.replace(/\/$/, "") });

createRoot(document.getElementById("console")!).render(
  <MantineProvider
    theme={theme}
    cssVariablesResolver={cssVariables}
    defaultColorScheme="auto"
    getStyleNonce={() => styleNonce}
  >
    <Notifications />
    <QueryClientProvider client={queryClient}>
      <RouterProvider router={router} />
    </QueryClientProvider>
  </MantineProvider>,
);
