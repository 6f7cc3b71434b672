import type { Client } from "../support/client.js";
import type { Change, Create } from "./changes.js";
import { refusals } from "./expected-writes.js";
import { inputName, listName, typeName } from "./names.js";
import { RandomChanges } from "./random-changes.js";
import { plainFields } from "./random-values.js";
import type { Random } from "./random.js";
import type { Rights } from "./rights.js";
import { isDirectory, type Values, type World } from "./world.js";

export const BULK_KINDS = ["create", "update", "assign", "delete"] as const;

/** Single changes to one entity that make one bulk write. They are all allowed, or one may be refused. */
export function randomBulk(rights: Rights, random: Random, kind: (typeof BULK_KINDS)[number]): Change[] {
  const { world } = rights;
  const changes = new RandomChanges(world, random);
  const records = world.all().filter(({ entity }) => !isDirectory(entity));
  for (const first of random.sample(records, 40)) {
    // One external id for several records would be a clash, which the single changes do not have.
    const fields = plainFields(world, first.entity).filter(({ name }) => name !== "externalId");
    const shared = {
      update: () => changes.update(first, random.sample(fields, 2)),
      assign: () => changes.assign(first),
      delete: () => ({ kind }),
      create: () => ({ kind }),
    }[kind]();
    if (!shared) continue;
    const items = random
      .sample(world.all(first.entity), 12)
      .flatMap((row) =>
        kind === "create"
          ? (changes.create(row.entity, row.organizationId ?? undefined) ?? [])
          : { ...shared, id: row.id },
      ) as Change[];
    const allowed = items.filter((item) => refusals(rights, item).length === 0).slice(0, 3);
    const refused = items.filter((item) => refusals(rights, item).length > 0).slice(0, random.pick([0, 1]));
    if (allowed.length > 0) return random.sample([...allowed, ...refused], 4);
  }
  return [];
}

export async function sendBulk(client: Client, world: World, changes: Change[]) {
  const [first] = changes;
  const entity = world.entity(first.kind === "create" ? first.entity : world.row(first.id).entity);
  const [type, plural] = [typeName(entity), listName(entity).replace(/^./, (initial) => initial.toUpperCase())];
  const inputOf = (values: Values) => {
    const named = Object.entries(values).map(([name, value]) => [
      inputName(entity, world.field(entity.name, name)),
      value,
    ]);
    return entity.isCustom ? { values } : Object.fromEntries(named);
  };
  const send = async (name: string, args: Record<string, [type: string, value: unknown]>) => {
    const entries = Object.entries(args);
    const { data, errors } = await client.send(
      `mutation (${entries.map(([key, [each]]) => `$${key}: ${each}`).join()}) {
        payload: ${name}(${entries.map(([key]) => `${key}: $${key}`).join()}) { ids } }`,
      Object.fromEntries(entries.map(([key, [, value]]) => [key, value])),
    );
    return { ids: data?.payload.ids as string[] | undefined, errors };
  };
  const named = entity.isCustom ? { entity: ["String!", entity.name] as [string, string] } : {};
  const ids: [string, unknown] = ["[ID!]!", changes.map((change) => "id" in change && change.id)];
  switch (first.kind) {
    case "create": {
      const inputs = (changes as Create[]).map(({ values, ownerId, organizationId }) => ({
        ...inputOf(values),
        ownerId,
        organizationId,
      }));
      return send(`create${plural}`, {
        ...named,
        inputs: [`[${entity.isCustom ? "New" : "Create"}${type}Input!]!`, inputs],
      });
    }
    case "update":
      return send(`update${plural}`, { ...named, ids, input: [`Update${type}Input!`, inputOf(first.values)] });
    case "assign":
      return send("assignRecords", { ids, ownerId: ["ID", first.ownerId], keepShares: ["Boolean", first.keepShares] });
    default:
      return send("deleteRecords", { ids });
  }
}
