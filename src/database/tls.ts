import { hasCode, reasonOf } from "./failures.js";

/**
 * `pg` checks the certificate in full under these modes, and prints a warning that its next major version will not.
 * Naming the mode that is meant keeps the check, and leaves the warning out.
 */
export const withExplicitSslMode = (url: string): string =>
  /[?&]uselibpqcompat=true/.test(url)
    ? url
    : url.replace(/(?<=[?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/g, "verify-full");

const UNKNOWN_AUTHORITY = /^(SELF_SIGNED_CERT_IN_CHAIN|DEPTH_ZERO_SELF_SIGNED_CERT|UNABLE_TO_(VERIFY_LEAF|GET_ISSUER))/;
const REFUSED_BY_RULE = "28000";

/** What to change in the URL, where a connection failed over TLS or for lack of it. */
export function tlsAdvice(error: unknown): string | undefined {
  const { code = "" } = error as { code?: string };
  if (UNKNOWN_AUTHORITY.test(code)) {
    return "Save your provider's CA certificate and add sslrootcert=/path/to/ca.pem to the URL, or set sslmode=no-verify to encrypt without checking the server.";
  }
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") {
    return "Use the host name in the certificate, or check the CA alone with uselibpqcompat=true&sslmode=verify-ca&sslrootcert=/path/to/ca.pem.";
  }
  if (hasCode(error, REFUSED_BY_RULE) && reasonOf(error).endsWith("no encryption")) {
    return "If the server takes only TLS, add sslmode=verify-full to the URL.";
  }
  return undefined;
}
