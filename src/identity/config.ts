import { z } from "zod";
import { wholeNumber } from "../graphql/variables.js";

export const identityVariables = z.object({
  AMBIT_LOGIN_SECONDS: wholeNumber(12 * 60 * 60),
});

export type IdentityConfig = z.infer<typeof identityVariables>;
