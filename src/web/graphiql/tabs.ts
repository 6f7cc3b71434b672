import type { GraphiQLProps } from "graphiql";

interface Tab {
  query: string | null;
  variables?: string | null;
}

type TabProps = Pick<GraphiQLProps, "storage" | "defaultTabs" | "initialQuery" | "initialVariables">;

/** Restores the user's saved tabs if they were saved under these same default tabs. Otherwise opens the defaults. */
export function tabProps(defaultsJson: string): TabProps {
  const defaults = JSON.parse(defaultsJson) as Tab[];
  const storage = prefixedStorage(`ambit:${checksum(defaultsJson)}:`);
  const active = storedActiveTab(storage.getItem("graphiql:tabState")) ?? defaults[0];
  return {
    storage,
    defaultTabs: defaults.length > 0 ? defaults : undefined,
    // Left to itself, GraphiQL opens the first tab without its variables.
    initialQuery: active && (active.query ?? ""),
    initialVariables: active && (active.variables ?? ""),
  };
}

function storedActiveTab(json: string | null): Tab | undefined {
  try {
    const { tabs, activeTabIndex } = JSON.parse(json ?? "") as { tabs: Tab[]; activeTabIndex: number };
    return tabs[activeTabIndex];
  } catch {
    return undefined;
  }
}

function prefixedStorage(prefix: string): NonNullable<TabProps["storage"]> {
  const keys = (): string[] => Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  return {
    getItem: (key) => localStorage.getItem(prefix + key),
    setItem: (key, value) => localStorage.setItem(prefix + key, value),
    removeItem: (key) => localStorage.removeItem(prefix + key),
    clear: () => keys().forEach((key) => localStorage.removeItem(key)),
    get length() {
      return keys().length;
    },
  };
}

/** A simple hash, because `crypto.subtle` is not available on pages served over plain HTTP. */
function checksum(text: string): string {
  return [...text].reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0, 0).toString(36);
}
