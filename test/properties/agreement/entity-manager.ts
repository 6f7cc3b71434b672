import { expect } from "vitest";
import type { EntityManager } from "../../../src/features/entity-manager/index.js";
import { applyChange, type Change } from "../../model/changes.js";
import { seenRecord, visibleRows } from "../../model/expected-records.js";
import { effectOf, refusals } from "../../model/expected-writes.js";
import { randomAttempt } from "../../model/random-attempts.js";
import type { Random } from "../../model/random.js";
import type { Rights } from "../../model/rights.js";
import { actionsOf, isDirectory, type World } from "../../model/world.js";
import { type EntityManagers, plainRecord } from "../../support/entity-managers.js";
import type { Tally } from "../tally.js";

/** Each entity's records, with their values, references, owners and steps, and counts by one value of each field. */
export async function checkEntityReads(managers: EntityManagers, rights: Rights, random: Random) {
  await managers.as(rights.userId, rights.organizationId).read(async (em) => {
    for (const entity of rights.world.entities) {
      const fields = entity.fields.filter(({ isList }) => !isList);
      const expected = visibleRows(rights, entity.name)
        .map((row) => seenRecord(rights, row))
        .sort((a, b) => (a.id < b.id ? -1 : 1));
      const found = await em.find(em.entityClass(entity.name), {}, { orderBy: { id: "asc" } });
      const hasOwner = actionsOf(entity).includes("ASSIGN");
      expect(found.map(plainRecord), entity.name).toEqual(
        expected.map(({ id, values, workflows, ownerId, ownerName, owner }) =>
          expect.objectContaining({
            id,
            steps: Object.fromEntries(workflows.map(({ workflow, step }) => [workflow, step])),
            ...(hasOwner && { ownerId, ownerName, owner }),
            ...Object.fromEntries(
              fields.map(({ name, type }) => [
                name,
                type === "DATETIME" && values[name] ? new Date(values[name] as string) : values[name],
              ]),
            ),
          }),
        ),
      );
      for (const { name } of random.sample(fields, 2)) {
        const value = random.pick(rights.world.all(entity.name))?.values[name] ?? null;
        const count = expected.filter(({ values }) => values[name] === value).length;
        expect(await em.count(em.entityClass(entity.name), { [name]: value }), `${entity.name}.${name}`).toBe(count);
      }
    }
  });
}

async function make(em: EntityManager, world: World, change: Change) {
  const entity = em.entityClass(change.kind === "create" ? change.entity : world.row(change.id).entity);
  switch (change.kind) {
    case "create":
      return em.insert(entity, { ...change.values, ownerId: change.ownerId, organizationId: change.organizationId });
    case "update":
      return void em.assign(em.getReference(entity, change.id), change.values);
    case "delete":
      return void em.remove(em.getReference(entity, change.id));
    case "assign":
      return em.assignRecord(change.id, change.ownerId, { keepShares: change.keepShares });
    case "share": {
      const terms = {
        actions: change.actions as never,
        expiresAt: change.expiresAt ? new Date(change.expiresAt) : (change.expiresAt as null),
      };
      return em.shareRecord(change.id, change.granteeId, terms);
    }
    case "unshare":
      return em.unshareRecord(change.id, change.granteeId);
    case "transition":
      return em.performTransition(change.id, change.workflow, change.transition);
  }
}

/** Each write is refused for one of the model's reasons, or succeeds and is applied to the model too. */
export async function checkEntityWrites(managers: EntityManagers, rights: Rights, random: Random, tally: Tally) {
  const { world } = rights;
  for (let done = 0; done < 20; done++) {
    const change = randomAttempt(rights, random);
    if (isDirectory(change.kind === "create" ? change.entity : world.row(change.id).entity)) continue;
    if (change.kind === "update" && Object.keys(change.values).length === 0) continue;
    // An entity cannot tell a value that is null from one that was left out, so null needs no permission to create.
    if (change.kind === "create") {
      change.values = Object.fromEntries(Object.entries(change.values).filter(([, value]) => value !== null));
    }
    const reasons = refusals(rights, change);
    const outcome: { id?: string | void; error?: { code?: string } } = await managers
      .as(rights.userId, rights.organizationId)
      .write((em) => make(em, world, change))
      .then(
        (id) => ({ id }),
        (error) => ({ error }),
      );
    const about = `${JSON.stringify({ change, reasons })} ${outcome.error}`;
    if (reasons.length > 0)
      expect(
        reasons.map(({ code }) => code),
        about,
      ).toContain(outcome.error?.code);
    else {
      expect(outcome.error, about).toBeUndefined();
      applyChange(world, effectOf(rights, change), outcome.id as string);
    }
    tally.add(`EntityManager's write ${reasons.length > 0 ? "refused" : "allowed"}`);
  }
}
