import { assertEnumType, GraphQLEnumType } from "graphql";
import {
  capabilitiesByName,
  type DeclaredCapabilities,
  isAdopters,
  offeredCapabilities,
} from "../../access/capabilities.js";
import { CapabilityEnum } from "../../graphql/enums.js";
import type { Feature } from "../../graphql/feature.js";

/** Adds an adopter's capabilities to the schema's enum, whose entries then stand for their keys. */
export function declaredCapabilities(declared: DeclaredCapabilities): Feature {
  const byName = capabilitiesByName(offeredCapabilities(declared));
  return {
    afterBuild(schema, { metadata }) {
      const enumName = metadata.enums.find(({ enumObj }) => enumObj === CapabilityEnum)?.name ?? "";
      const type = assertEnumType(schema.getType(enumName));
      const values = [...byName].map(([name, value]) => {
        const description = isAdopters(value) ? declared[name] : type.getValue(value)?.description;
        return [name, { value, description }] as const;
      });
      // Fields and inputs already refer to this object, so it is changed in place.
      Object.assign(type, new GraphQLEnumType({ ...type.toConfig(), values: Object.fromEntries(values) }));
    },
  };
}
