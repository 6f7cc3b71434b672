import type { Feature } from "../../graphql/feature.js";
import { ApplyRolesResolver } from "./resolver.js";

export const roleFiles: Feature = { resolvers: [new ApplyRolesResolver()] };
