import { z } from "zod";
import { wholeNumber } from "../../variables.js";
import { isTrustedUrl } from "./addresses.js";

/** Only asymmetric algorithms are allowed. With a shared secret, anyone who can verify a token can also forge one. */
const ALGORITHMS = [
  "RS256",
  "RS384",
  "RS512",
  "PS256",
  "PS384",
  "PS512",
  "ES256",
  "ES384",
  "ES512",
  "EdDSA",
  "Ed25519",
];

const list = z.string().transform((text) => text.split(",").map((item) => item.trim()));

export const identityVariables = z.object({
  AMBIT_LOGIN_SECONDS: wholeNumber(12 * 60 * 60),
  AMBIT_MAX_WRONG_PASSWORDS: wholeNumber(10, 1, 1_000_000),
  AMBIT_WRONG_PASSWORD_SECONDS: wholeNumber(15 * 60),
  AMBIT_PASSWORD_LINK_SECONDS: wholeNumber(24 * 60 * 60),
  AMBIT_API_KEY_MAX_DAYS: wholeNumber(365, 1, 36_500),
  AMBIT_OIDC_ISSUER: z
    .string()
    .refine(
      (url) => isTrustedUrl(url) && !/[?#]/.test(url),
      "must be an https URL with no query, such as https://id.example.com (http only on loopback)",
    )
    .optional(),
  AMBIT_OIDC_AUDIENCE: list
    .refine((audiences) => !audiences.includes(""), "must be one or more client ids, separated by commas")
    .optional(),
  AMBIT_OIDC_TRUSTED_AUDIENCES: list
    .refine((audiences) => !audiences.includes(""), "must be one or more audiences, separated by commas")
    .optional(),
  AMBIT_OIDC_SUBJECT_CLAIM: z
    .string()
    .regex(/^[^\s,]+$/, "must be the name of one claim, such as sub or oid")
    .default("sub"),
  AMBIT_OIDC_ALGORITHMS: list
    .refine(
      (names) => names.every((name) => ALGORITHMS.includes(name)),
      `must be some of ${ALGORITHMS.join(", ")}, separated by commas`,
    )
    .default(ALGORITHMS),
  AMBIT_OIDC_KEY_COOLDOWN_SECONDS: wholeNumber(30, 0, 600),
});

export type IdentityConfig = z.infer<typeof identityVariables>;
