import { useSyncExternalStore } from "react";

/** GraphiQL uses the same key, so a login in one holds in the other. It ends with the browser's tab. */
const KEY = "ambit:token";
/** A read-only token from `viewAs`. While there is one, the console uses it in place of the viewer's own. */
const VIEW_AS_KEY = "ambit:view-as";
const listeners = new Set<() => void>();

export const getToken = (): string | null => sessionStorage.getItem(VIEW_AS_KEY) ?? sessionStorage.getItem(KEY);

/** Null drops the token in use. If that one is from `viewAs`, the viewer is back at their own login. */
export function setToken(token: string | null): void {
  if (token !== null) sessionStorage.setItem(KEY, token);
  else if (!sessionStorage.getItem(VIEW_AS_KEY)) sessionStorage.removeItem(KEY);
  setViewAsToken(null);
}

export function setViewAsToken(token: string | null): void {
  if (token === null) sessionStorage.removeItem(VIEW_AS_KEY);
  else sessionStorage.setItem(VIEW_AS_KEY, token);
  for (const listener of listeners) listener();
}

export function onTokenChange(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const isViewingAs = (): boolean => sessionStorage.getItem(VIEW_AS_KEY) !== null;

export const useToken = (): string | null => useSyncExternalStore(onTokenChange, getToken);
