import { createTheme, type CSSVariablesResolver } from "@mantine/core";

export const theme = createTheme({
  primaryColor: "indigo",
  primaryShade: { light: 8, dark: 7 },
  colors: {
    // Slightly blue, to go with the primary colour.
    dark: [
      "#e3e5e8",
      "#c3c7cf",
      "#9ca1ab",
      "#6b7280",
      "#3a3f4a",
      "#30343e",
      "#252932",
      "#1e2128",
      "#17191f",
      "#111318",
    ],
  },
  defaultRadius: "md",
  respectReducedMotion: true,
  headings: {
    fontWeight: "600",
    sizes: { h1: { fontSize: "1.5rem" }, h2: { fontSize: "1.125rem" }, h3: { fontSize: "1rem" } },
  },
  components: {
    Card: { defaultProps: { withBorder: true, padding: "lg" } },
    Badge: { defaultProps: { variant: "light", tt: "none", radius: "sm", fw: 600 } },
    Modal: { defaultProps: { centered: true, closeButtonProps: { "aria-label": "Close" } } },
    Drawer: { defaultProps: { position: "right", closeButtonProps: { "aria-label": "Close" } } },
    Notification: { defaultProps: { closeButtonProps: { "aria-label": "Close" } } },
  },
});

/** The library's dimmed, placeholder and error colours have too little contrast for WCAG AA. */
export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    "--mantine-color-dimmed": "#59616b",
    "--mantine-color-placeholder": "#6b7280",
    "--mantine-color-error": "#c92a2a",
    "--mantine-color-text": "#1a1d24",
    "--mantine-color-indigo-light": "#e6ebff",
    "--mantine-color-indigo-light-hover": "#dbe4ff",
    "--page-background": "#f7f8fa",
  },
  dark: {
    "--mantine-color-dimmed": "#a6abb3",
    "--mantine-color-placeholder": "#9ca1a9",
    "--mantine-color-error": "#ff8787",
    "--mantine-color-yellow-light": "#453a1c",
    "--mantine-color-red-light": "#4d2529",
    "--mantine-color-gray-light": "#3a3f4a",
    "--mantine-color-indigo-light": "#2b3568",
    "--mantine-color-indigo-light-hover": "#333f7c",
    "--mantine-color-anchor": "#91a7ff",
    "--page-background": "#17191f",
  },
});
