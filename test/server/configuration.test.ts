import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readConfig } from "../../src/server/config.js";
import { isLoopback } from "../../src/server/listening.js";

test("docs/configuration.md gives every numeric default as it is", () => {
  const rows = readFileSync("docs/configuration.md", "utf8").matchAll(/^\| `(\w+)` +\| (\d+) +\|/gm);
  const documented = Object.fromEntries([...rows].map(([, name, value]) => [name, Number(value)]));
  expect(documented).toMatchObject(
    Object.fromEntries(Object.entries(readConfig({})).filter(([, value]) => typeof value === "number")),
  );
});

test("knows the hosts on which the demo needs no warning", () => {
  const hosts = ["127.0.0.1", "localhost", "::1", "0.0.0.0", "::", "192.0.2.1", "127.0.0.1.example"];
  expect(hosts.filter(isLoopback)).toEqual(["127.0.0.1", "localhost", "::1"]);
});

test.each([
  ["DATABASE_URL", "postgres://ambit:SECRET/1@localhost/ambit"],
  ["DATABASE_URL", "postgres://ambit:12#SECRET@localhost/ambit"],
  ["DATABASE_DIRECT_URL", "postgres://SECRET/without-the-other"],
  ["AMBIT_ADMIN_PASSWORD", "SECRET"],
  ["AMBIT_METRICS_TOKEN", "SECRET"],
  ["AMBIT_LOG_LEVEL", "SECRET"],
  ["AMBIT_CORS_ORIGINS", "crm.example"],
  ["AMBIT_CORS_ORIGINS", "https://crm.example/app"],
  ["AMBIT_TRUSTED_PROXIES", "true"],
  ["AMBIT_TRUSTED_PROXIES", "10.0.0.0/33"],
  ["AMBIT_MAX_NODES", "0"],
])("refuses %s=%s by name", (name, value) => {
  expect(() => readConfig({ [name]: value })).toThrow(new RegExp(`^${name} (?!.*SECRET)`));
});
