import type { Feature } from "../../graphql/feature.js";
import { publicResolvers } from "../resolvers/index.js";
import { LeadConversionResolver } from "./resolver.js";

export const leadConversion: Feature = publicResolvers([new LeadConversionResolver()]);
