import { LoadStrategy, raw } from "@mikro-orm/core";
import type { EntityManager } from "../../../src/features/entity-manager/index.js";
import { type EntityManagers, entityManagersOf, plainRecord } from "../../support/entity-managers.js";
import type { Probe, ProbeContext } from "../probe.js";

const orderBy = { id: "asc" } as const;

/** Reads every record with its references, and then filters, orders and groups by the hidden values. */
async function askAbout(em: EntityManager, { world, secrets, random }: ProbeContext, name: string) {
  const entity = em.entityClass(name);
  const references = world.entity(name).fields.filter(({ target, isList }) => target && !isList);
  const populate = references.map((field) => field.name) as never[];
  const strategy = random.pick([LoadStrategy.JOINED, LoadStrategy.SELECT_IN]);
  const records = await em.fork().find(entity, {}, { orderBy, populate, strategy });
  const answers: unknown[] = [
    records.map((record) => [plainRecord(record), references.map((field) => plainRecord(record[field.name]))]),
    await em
      .execute("select * from ?? order by id", [em.getMetadata(entity).tableName])
      .then((rows) => rows.map((row) => ({ ...row, updated_at: undefined }))),
  ];
  const isPlain = (secret: (typeof secrets)[number]) => world.field(secret.entity, secret.field)?.isList === false;
  const idsOf = (found: { id: string }[]) => found.map(({ id }) => id);
  for (const { field, value } of random.sample(
    secrets.filter((secret) => secret.entity === name && isPlain(secret)),
    3,
  )) {
    const groups = em
      .qb(entity)
      .select([field, raw("count(*) as records")])
      .groupBy(field)
      .orderBy({ [field]: "asc" });
    answers.push(
      await em.count(entity, { [field]: value }),
      idsOf(await em.find(entity, { $not: { [field]: value } }, { orderBy: [{ [field]: "desc" }, orderBy] })),
      await groups.execute(),
    );
  }
  for (const reference of references) {
    const behind = secrets.filter((secret) => secret.entity === reference.target && isPlain(secret));
    for (const { field, value } of random.sample(behind, 2)) {
      answers.push(await em.count(entity, { [reference.name]: { [field]: value } }));
    }
  }
  return answers;
}

export default {
  start: async ({ server }) => entityManagersOf(server),
  ask: (context, managers) =>
    managers.as(context.rights.userId, context.rights.organizationId).read(async (em) => {
      const answers = {};
      for (const { name } of context.world.entities) answers[name] = await askAbout(em, context, name);
      return answers;
    }),
  stop: (managers) => managers.close(),
} satisfies Probe<EntityManagers>;
