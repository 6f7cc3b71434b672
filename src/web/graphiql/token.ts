const key = "ambit:token";
const listeners = new Set<() => void>();

/** The token of the last login. It survives a reload, and ends with the browser's tab. */
export const carriedToken = {
  get: (): string | null => sessionStorage.getItem(key),
  set(token: string | null): void {
    if (token === null) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, token);
    listeners.forEach((listener) => listener());
  },
  subscribe(listener: () => void): () => void {
    listeners.add(listener);
    return () => listeners.delete(listener);
  },
};
