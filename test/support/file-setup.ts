import { afterAll, vi } from "vitest";

const environment = { ...process.env };

// Test files take turns in one process, so none may leave its settings to the next, even if it failed halfway.
afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  vi.unstubAllEnvs();
  for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
  Object.assign(process.env, environment);
});
