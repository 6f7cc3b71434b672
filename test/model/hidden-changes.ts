import { isDeepStrictEqual } from "node:util";
import { applyChange, type Change } from "./changes.js";
import { seenDeleted } from "./deleted.js";
import { RandomChanges } from "./random-changes.js";
import { plainFields } from "./random-values.js";
import type { Random } from "./random.js";
import type { Rights } from "./rights.js";
import { SettledRights } from "./settled-rights.js";
import { ownerChoices, ownerQuestions, seenRecord, seenValue, visibleRows } from "./expected-records.js";
import { isDirectory, type Row, type Value, type World } from "./world.js";

/** A value that the viewer must learn nothing of: it is about to be stored, replaced or deleted. */
export interface Secret {
  entity: string;
  field: string;
  value: Value;
}

/** Whether two worlds that differ by a change to one record look the same to the viewer. */
function looksAlike(one: Rights, other: Rights, id: string) {
  const { entity } = one.world.row(id) ?? other.world.row(id);
  const knowledge = (rights: Rights) => {
    // A change to the directory can show anywhere; any other, only in the record, its children, and those that
    // refer to them.
    const ids: unknown[] = [id, ...one.world.childrenOf(id).map((child) => child.id)];
    const isAffected = (row: Row) =>
      ids.includes(row.id) || Object.values(one.world.row(row.id)?.values ?? {}).some((value) => ids.includes(value));
    const rows = visibleRows(rights).filter((row) => isDirectory(entity) || isAffected(row));
    const questions = isDirectory(entity) ? ownerQuestions(rights) : [];
    return [
      rows.map((row) => seenRecord(rights, row)),
      // A grantee may know that a record is shared with them, by a rule too, and whether their access will end.
      rows.map((row) => [rights.isSharedWithViewer(row), rights.viewsForGood(row)]),
      rights.world.entities.map(({ name }) => seenDeleted(rights, name)),
      questions.map((asked) => ownerChoices(rights, asked.entity, asked.action, asked.organizationId)),
    ];
  };
  return isDeepStrictEqual(knowledge(one), knowledge(other));
}

/** Up to `count` changes, to be made in order, none of which the viewer may notice. */
export function planHiddenChanges({ world: original, userId, organizationId }: Rights, random: Random, count: number) {
  const rightsIn = (world: World) => new SettledRights(world, userId, organizationId);
  const changes: Change[] = [];
  const secrets: Secret[] = [];
  let world = original;

  for (let tries = 0; tries < count * 6 && changes.length < count; tries++) {
    const change = propose(rightsIn(world), random);
    if (!change) continue;
    const next = world.copy();
    applyChange(next, change, "new");
    const id = change.kind === "create" ? "new" : change.id;
    const [before, after] = [world.row(id), next.row(id)];
    if (isDeepStrictEqual(before, after) || !looksAlike(rightsIn(world), rightsIn(next), id)) continue;
    // Its real id is not known yet, so no later change can name it.
    next.rows.delete("new");
    world = next;
    changes.push(change);
    secrets.push(...differences(before, after), ...differences(after, before));
  }
  return { changes, secrets };
}

function differences(row: Row | undefined, other: Row | undefined): Secret[] {
  return Object.entries(row?.values ?? {})
    .filter(([field, value]) => value !== null && !isDeepStrictEqual(value, other?.values[field]))
    .map(([field, value]) => ({ entity: row.entity, field, value }));
}

/** Proposes a change that is likely to be invisible to the viewer. The caller checks whether it is. */
function propose(rights: Rights, random: Random) {
  const { world } = rights;
  const changes = new RandomChanges(world, random);
  const visible = visibleRows(rights);
  const hidden = world.all().filter((row) => !visible.includes(row));
  const aim = random.pick(["field", "field", "field", "record", "record", "record", "step", "share", "target"]);

  if (aim === "field") {
    const blanks = visible.flatMap((row) =>
      plainFields(world, row.entity)
        .filter((field) => !rights.canOnField("VIEW", row, field) || (field.target && !seenValue(rights, row, field)))
        .map((field) => changes.update.bind(changes, row, [field])),
    );
    return random.pick(blanks)?.();
  }
  if (aim === "step") {
    const row = random.pick(
      visible.filter((row) => world.workflowsOf(row.entity).some((w) => !rights.canOnWorkflow("VIEW", row, w))),
    );
    return row && changes.transition(row);
  }
  if (aim === "share") {
    const row = random.pick(visible.filter((row) => !isDirectory(row.entity) && !rights.can("SHARE", row)));
    return row && changes.share(row);
  }
  const referredTo = new Set(visible.flatMap(({ values }) => Object.values(values).flat()));
  const row = random.pick(aim === "target" ? hidden.filter(({ id }) => referredTo.has(id)) : hidden);
  return row && !row.grants?.isAdministrator ? changes.about(row) : undefined;
}
