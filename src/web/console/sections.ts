import { apiKeys } from "./api-keys/section.js";
import { entities } from "./entities/section.js";
import { home } from "./home/section.js";
import { importing } from "./import/section.js";
import { organization } from "./organization/section.js";
import { records } from "./records/section.js";
import { roles } from "./roles/section.js";
import { sharingRules } from "./sharing-rules/section.js";
import type { Section } from "./shell/section.js";
import { teams } from "./teams/section.js";
import { users } from "./users/section.js";

/** In the order of the navigation. */
export const SECTIONS: readonly Section[] = [
  home,
  records,
  users,
  teams,
  apiKeys,
  roles,
  organization,
  sharingRules,
  entities,
  importing,
];
