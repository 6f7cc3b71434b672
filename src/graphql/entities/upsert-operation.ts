import { type Entity, hasOwnerColumn, livesInOrganization } from "../../records/entities/entity.js";
import { EXTERNAL_ID } from "../../records/entities/external-id.js";
import { camelCase } from "../../records/entities/graphql-names.js";
import { newcomerOf } from "../../records/entities/newcomers.js";
import type { CreateInput } from "../../records/writes/create.js";
import { upsertRecord } from "../../records/writes/upsert.js";
import { inputType, objectType, type OperationSpec } from "../declare.js";
import { inputField, ORGANIZATION_INPUT, OWNER_INPUT } from "./inputs.js";
import { payloadFields } from "./record-interface.js";
import { baseName, typesOf } from "./registry.js";

/** `upsertAccount`, for an entity that has an external id. */
export function upsertOperations(entity: Entity): OperationSpec[] {
  const key = newcomerOf(entity, EXTERNAL_ID);
  if (!key) return [];
  const name = baseName(entity);
  const { record } = typesOf(entity.key);
  const owner = `${OWNER_INPUT.description} Changing the owner of a stored record takes Assign.`;
  const input = inputType(
    `Upsert${name}Input`,
    "A new record needs its required fields. In a stored one, a field left out stays as it is.",
    [
      ...entity.fields.filter((field) => field !== key).map((field) => inputField(field, true)),
      ...(hasOwnerColumn(entity) ? [{ ...OWNER_INPUT, description: owner }] : []),
      ...(livesInOrganization(entity)
        ? [
            {
              ...ORGANIZATION_INPUT,
              description:
                "Where to look for it, and to create it. Default: the viewer's organization, unless that is the global one.",
            },
          ]
        : []),
    ],
  );
  const payload = objectType(`Upsert${name}Payload`, `The result of an upsert of one ${name}.`, [
    ...payloadFields(camelCase(name), () => record),
    { name: "created", type: () => Boolean, description: "Whether the record is new." },
  ]);
  return [
    {
      kind: "mutation",
      rule: "signed in",
      name: `upsert${name}`,
      type: () => payload,
      args: [
        { name: "externalId", type: () => String, description: "The record's id in another system." },
        { name: "input", type: () => input, description: "The record's values." },
      ],
      description: `Changes the ${name} with that external id, which takes Edit, or else creates it, which takes Create.`,
      async resolve(context, args: { externalId: string; input: CreateInput }): Promise<object> {
        let created = false;
        const changed = await context.change(entity, async (writer) => {
          const current = writer.viewer.catalog.entity(entity.key);
          const match = { key: newcomerOf(current, EXTERNAL_ID) ?? key, value: args.externalId };
          const result = await upsertRecord(writer, current, match, args.input);
          created = result.created;
          return result.id;
        });
        return { ...changed, created };
      },
    },
  ];
}
