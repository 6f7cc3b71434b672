import type { JWTPayload, JWTVerifyResult } from "jose";
import type { IdentityConfig } from "../logins/config.js";

export const CLOCK_TOLERANCE_SECONDS = 30;

export type IdTokenCheck = { subject: string } | { refusal: string };

/** Other tokens of the same provider have types of their own, such as `at+jwt` and `logout+jwt`. */
const ID_TOKEN_TYPE = /^(?:application\/)?(?:jwt|jose|id_token\+jwt)$/i;

/** Keycloak and Cognito give all their tokens the same header, and tell them apart in `typ` or `token_use`. */
const OTHER_USE = /^(?:access|bearer|dpop|refresh|offline|logout)$/i;

/**
 * The checks of OpenID Connect Core 3.1.3.7 that are left once the signature, `iss`, `exp` and `nbf` have passed, and
 * `aud` is known to name an accepted client.
 */
export function checkIdToken(token: JWTVerifyResult, config: IdentityConfig): IdTokenCheck {
  const { payload } = token;
  const refusal = typeFault(token) ?? clientFault(payload, config);
  if (refusal) return { refusal };
  if ((payload.iat ?? 0) > Date.now() / 1000 + CLOCK_TOLERANCE_SECONDS) {
    return { refusal: 'its "iat" claim lies in the future' };
  }
  const claim = config.AMBIT_OIDC_SUBJECT_CLAIM;
  const subject = payload[claim];
  if (typeof subject !== "string" || !isSubject(subject)) return { refusal: `unusable "${claim}" claim value` };
  // Many providers let a user enter any address.
  if (claim === "email" && payload.email_verified !== true) return { refusal: 'its "email" claim is not verified' };
  return { subject };
}

function typeFault({ protectedHeader: { typ = "JWT" }, payload }: JWTVerifyResult): string | undefined {
  if (!ID_TOKEN_TYPE.test(typ)) return 'its "typ" header is not that of an ID token';
  const use = ["typ", "token_use"].find((claim) => OTHER_USE.test(String(payload[claim])));
  if (use) return `its "${use}" claim is not that of an ID token`;
  // A logout token need not have a type, and has the issuer, audience and subject of an ID token.
  return "events" in payload ? "it tells of an event, not of a login" : undefined;
}

function clientFault({ aud = [], azp }: JWTPayload, config: IdentityConfig): string | undefined {
  const { AMBIT_OIDC_AUDIENCE: clients = [], AMBIT_OIDC_TRUSTED_AUDIENCES: trusted = [] } = config;
  if (azp !== undefined && !clients.some((client) => client === azp)) {
    return 'its "azp" claim names a client that is not in AMBIT_OIDC_AUDIENCE';
  }
  const others = [aud].flat().filter((audience) => !clients.includes(audience));
  if (others.some((audience) => !trusted.includes(audience))) {
    return 'its "aud" claim names a further audience, which is not in AMBIT_OIDC_TRUSTED_AUDIENCES';
  }
  return others.length > 0 && azp === undefined ? 'it has several audiences, and no "azp" claim' : undefined;
}

/**
 * OpenID Connect allows 255 characters. Control characters and lone surrogates are refused, because text that
 * PostgreSQL cannot store exactly could match another subject.
 */
export const isSubject = (text: string): boolean => /^[^\p{Cc}\p{Surrogate}]{1,255}$/u.test(text);
