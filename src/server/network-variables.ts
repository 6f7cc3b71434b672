import { isIP } from "node:net";
import { z } from "zod";
import { listOf } from "../features/variables.js";

/** A Unix socket's URL may name a user and no host, which pg reads and the URL class does not. */
export const postgresUrl = z
  .string()
  .refine(
    (url) => /^postgres(ql)?:\/\/[^#]*$/.test(url) && URL.canParse(url.replace("@/", "@localhost/")),
    "must be a URL such as postgres://user:password@host/ambit, with any of / ? # % in the password percent-encoded",
  );

export const postgresUrls = listOf("URLs such as postgres://user:password@host/ambit", (entry) =>
  postgresUrl.safeParse(entry).success ? entry : undefined,
);

export const origins = listOf("* or origins such as https://crm.example.com", (entry) => {
  if (entry === "*") return entry;
  const url = URL.canParse(entry) ? new URL(entry) : undefined;
  const isOrigin = url?.host && !url.host.includes("*") && /^\/?$/.test(url.pathname + url.search + url.hash);
  return isOrigin ? `${url.protocol}//${url.host}` : undefined;
});

export const addressRanges = listOf("IP addresses or ranges such as 10.0.0.0/8", (entry) => {
  const [, address = "", prefix = "1"] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
  const bits = { 4: 32, 6: 128 }[isIP(address)] ?? 0;
  return Number(prefix) >= 1 && Number(prefix) <= bits ? entry : undefined;
});
