import { createRemoteJWKSet, errors, type JWTVerifyGetKey, jwtVerify } from "jose";
import { isTrustedUrl } from "../logins/addresses.js";
import type { IdentityConfig } from "../logins/config.js";
import { AmbitError } from "../../../errors.js";
import { discover, PROVIDER_TIMEOUT_MS } from "./discovery.js";
import { CLOCK_TOLERANCE_SECONDS, checkIdToken, type IdTokenCheck } from "./id-token.js";

/** The configured OpenID Connect provider. Nothing is fetched until a token needs it. */
export class Issuer {
  /** Receives the reason why the provider could not be used. Clients get only a general error. */
  onFault?: (error: unknown) => void;
  private keys?: Promise<JWTVerifyGetKey>;

  private constructor(
    readonly url: string,
    private readonly config: IdentityConfig,
  ) {}

  static configured(config: IdentityConfig): Issuer | undefined {
    const { AMBIT_OIDC_ISSUER: url, AMBIT_OIDC_AUDIENCE: audience } = config;
    if (url && audience) return new Issuer(url, config);
    if (url || audience) throw new Error("Set both AMBIT_OIDC_ISSUER and AMBIT_OIDC_AUDIENCE, or neither.");
    return undefined;
  }

  async verify(jwt: string): Promise<IdTokenCheck> {
    try {
      const token = await jwtVerify(jwt, this.keyFor, {
        issuer: this.url,
        audience: this.config.AMBIT_OIDC_AUDIENCE,
        algorithms: this.config.AMBIT_OIDC_ALGORITHMS,
        requiredClaims: ["exp", "iat", "sub"],
        clockTolerance: CLOCK_TOLERANCE_SECONDS,
      });
      return checkIdToken(token, this.config);
    } catch (error) {
      if (error instanceof errors.JOSEError) return { refusal: error.message };
      throw error;
    }
  }

  private readonly keyFor: JWTVerifyGetKey = async (header, token) => {
    try {
      const keys = await (this.keys ??= this.findKeys());
      return await keys(header, token);
    } catch (error) {
      if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys) throw error;
      // The keys may have moved, so the next token starts from discovery.
      this.keys = undefined;
      this.onFault?.(error);
      throw new AmbitError("UNAVAILABLE", "The identity provider cannot be used right now. Try again later.");
    }
  };

  private async findKeys(): Promise<JWTVerifyGetKey> {
    const { jwks_uri: keysUrl } = await discover(this.url);
    if (!isTrustedUrl(keysUrl)) throw new Error(`The provider's keys must be served over https, not at ${keysUrl}`);
    return createRemoteJWKSet(new URL(keysUrl), {
      timeoutDuration: PROVIDER_TIMEOUT_MS,
      cooldownDuration: this.config.AMBIT_OIDC_KEY_COOLDOWN_SECONDS * 1000,
    });
  }
}
