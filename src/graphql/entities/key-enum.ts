import { snakeCase } from "../../records/entities/define.js";
import { type Entity, fieldOf } from "../../records/entities/entity.js";
import { keyNames } from "../../records/sql/order.js";
import { enumType } from "../declare.js";

interface Descriptions {
  reference(name: string): string;
  owner: string;
}

/** An enum of what the entity's lists can be ordered or grouped by. In code, each value is one of `keyNames`. */
export function keyEnum(entity: Entity, name: string, description: string, descriptions: Descriptions): object {
  const keys = new Map<string, string>();
  const values: Record<string, string> = {};
  for (const key of keyNames(entity)) {
    const field = fieldOf(entity, key);
    const relation = field?.type === "REFERENCE" ? descriptions.reference(key) : key === "owner" && descriptions.owner;
    let constant = snakeCase(key).toUpperCase();
    // The values for references and the owner came after the first release, so on a clash with a plain field's value
    // they are the ones renamed.
    while ((relation || field?.newcomer) && keys.has(constant)) constant = `AMBIT_${constant}`;
    keys.set(constant, key);
    values[constant] = relation || `By \`${key}\`.`;
  }
  return enumType(name, description, values, (constant) => keys.get(constant) ?? constant);
}
