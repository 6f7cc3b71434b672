import { entities } from "./entities/section.js";
import { home } from "./home/section.js";
import { importing } from "./import/section.js";
import { organization } from "./organization/section.js";
import { roles } from "./roles/section.js";
import type { Section } from "./shell/section.js";

/** In the order of the navigation. */
export const SECTIONS: readonly Section[] = [home, roles, organization, entities, importing];
