import { createTeam, updateTeam } from "../../directory/teams.js";
import { createUser, updateUser } from "../../directory/users.js";
import { assignRecord } from "../../../records/writes/assign.js";
import { updateRecord } from "../../../records/writes/update.js";
import type { Job } from "./job.js";
import type { RowInput } from "./row-reader.js";
import { storeRows } from "./store-rows.js";

/** Stores units. Moves are stored one at a time, so that each is checked against the tree after the earlier moves. */
export async function storeUnits(job: Job, inputs: readonly RowInput[]): Promise<void> {
  const moves = ({ id, ownerId }: RowInput): boolean => id !== undefined && ownerId !== undefined;
  await storeRows(
    job,
    inputs.filter((input) => !moves(input)),
  );
  for (const input of inputs.filter(moves)) {
    job.signal.throwIfAborted();
    await storeRows(job, [input]);
  }
}

/**
 * Stores users one at a time, because whether a change is allowed depends on the current rights of that user and of
 * others.
 */
export async function storeUsers(job: Job, inputs: readonly RowInput[]): Promise<void> {
  for (const input of inputs) {
    job.signal.throwIfAborted();
    await storeUser(job, input).catch((error) => job.problems.note(input.row, error));
  }
}

async function storeUser({ writer, entity, counts }: Job, input: RowInput): Promise<void> {
  const { ownerId, organizationId } = input;
  const isSetting = (name: string): boolean =>
    entity.fields.some(({ inputName, changedBy }) => inputName === name && changedBy === "configure");
  const settings = Object.entries(input.fields).filter(([name]) => isSetting(name));
  const fields = Object.entries(input.fields).filter(([name]) => !isSetting(name));

  const before = input.id && (await writer.store.lock(input.id, entity));
  const id = input.id ?? (await createUser(writer, { ...Object.fromEntries(fields), ownerId, organizationId }));
  if (input.id && fields.length > 0) await updateUser(writer, id, Object.fromEntries(fields));
  if (settings.length > 0)
    await updateRecord(writer, entity, id, Object.fromEntries(settings), { action: "CONFIGURE" });
  if (input.id && ownerId !== undefined) await assignRecord(writer, id, ownerId);
  if (!before) counts.created++;
  else if ((await writer.store.find(id))?.version !== before.version) counts.updated++;
}

/** Teams are stored one at a time, because the members of each are checked and stored beside its row. */
export async function storeTeams(job: Job, inputs: readonly RowInput[]): Promise<void> {
  for (const input of inputs) {
    job.signal.throwIfAborted();
    await storeTeam(job, input).catch((error) => job.problems.note(input.row, error));
  }
}

async function storeTeam({ writer, counts }: Job, { id, ownerId, organizationId, fields }: RowInput): Promise<void> {
  if (id === undefined) {
    await createTeam(writer, { ...fields, ownerId, organizationId });
    counts.created++;
    return;
  }
  if (Object.keys(fields).length > 0) await updateTeam(writer, id, fields);
  if (ownerId !== undefined) await assignRecord(writer, id, ownerId);
  counts.updated++;
}
