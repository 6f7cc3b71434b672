import type { Feature } from "../graphql/feature.js";

export const inspection: Feature = {};
