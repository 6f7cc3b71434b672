import { PEOPLE } from "./demo/cast.js";
import { DEMO_PASSWORD } from "./demo/index.js";

/** What the console's page knows before anyone logs in. It is public. */
export interface ConsoleSettings {
  /** The people whom one click logs in. Empty outside the demo. */
  demoLogins: { username: string; password: string; fullName: string; role: string; sees: string }[];
  hasSignOn: boolean;
  /** Only on the sign-on page, and only if the provider answers. */
  provider?: SignOnProvider;
}

export interface SignOnProvider {
  issuer: string;
  clientId: string;
  scope: string;
  authorizationUrl: string;
  tokenUrl: string;
}

/** The administrator is left out if they were given a password of their own. */
export function demoLogins(adminHasDemoPassword: boolean): ConsoleSettings["demoLogins"] {
  const admin = { username: "admin", fullName: "Administrator", role: "Administrator", sees: "Everything" };
  return [...(adminHasDemoPassword ? [admin] : []), ...PEOPLE].map(({ username, fullName, role, sees }) => ({
    ...{ username, fullName, role, sees },
    password: DEMO_PASSWORD,
  }));
}
