import { MIGRATIONS } from "../../database/migrations/index.js";
import { BUILT_IN_ENTITIES } from "../../server/features.js";
import { statementsToAdd } from "../../server/migration-statements.js";

const statements = await statementsToAdd(BUILT_IN_ENTITIES, MIGRATIONS);
console.log(statements.length > 0 ? statements.join("\n") : "-- The migrations already match the entities.");
