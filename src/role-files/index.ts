import type { Feature } from "../graphql/feature.js";

export const roleFiles: Feature = {};
