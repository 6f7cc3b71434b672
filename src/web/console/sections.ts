import { home } from "./home/section.js";
import type { Section } from "./shell/section.js";

/** In the order of the navigation. */
export const SECTIONS: readonly Section[] = [home];
