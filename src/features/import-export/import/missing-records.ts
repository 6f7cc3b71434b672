import { type Entity, livesInOrganization } from "../../../records/entities/entity.js";
import { AmbitError } from "../../../errors.js";
import { applyCreates, type CreatePlan, planCreate } from "../../../records/writes/create.js";
import { UniqueValues } from "../../../records/writes/unique.js";
import type { KeyName } from "../columns.js";
import { quoted } from "../csv/errors.js";
import type { Job } from "./job.js";
import { keyField } from "./targets.js";
import { UnknownValue } from "./unknown-values.js";

/** Whether a name is enough for a new record. The imported entity's own records come only from the file's rows. */
export function canCreateMissing(target: Entity, imported: Entity): boolean {
  const [title, second] = target.title;
  const needsMore = target.fields.some((field) => field !== title && field.required && field.default == null);
  return (
    target.kind !== "directory" && target.key !== imported.key && title?.type === "STRING" && !second && !needsMore
  );
}

/** Creates the records that the rows of a batch name, each once, by the rules of a mutation. */
export class MissingRecords {
  private readonly ids = new Map<string, Promise<string>>();
  private readonly plans = new Map<string, CreatePlan>();
  private readonly unique = new Map<Entity, UniqueValues>();

  constructor(private readonly job: Job) {}

  /** `argument` is the input field that an error is reported on. */
  create(
    target: Entity,
    rowOrganizationId: string | null,
    name: string,
    keys: ReadonlyMap<KeyName, string>,
    argument: string,
  ): Promise<string> {
    const organizationId = livesInOrganization(target) ? rowOrganizationId : null;
    const byName = JSON.stringify([target.key, organizationId, "name", name.trim().toLowerCase().normalize()]);
    const identity = keys.has("externalId")
      ? JSON.stringify([target.key, organizationId, keys.get("externalId")])
      : byName;
    const known = this.ids.get(identity);
    if (known) return known;

    const fields: Record<string, string> = { [target.title[0]?.inputName ?? ""]: name };
    for (const [key, text] of keys) fields[keyField(target, key)?.inputName ?? key] = text;
    const id = this.store(target, organizationId, fields).catch((error: unknown) => {
      if (!(error instanceof AmbitError)) throw error;
      const message = `The ${target.name} ${quoted(name)} cannot be created: ${error.message}`;
      throw new UnknownValue(error.code, message, argument, name, "Correct the name, or have it created first");
    });
    this.ids.set(identity, id);
    if (!this.ids.has(byName)) this.ids.set(byName, id);
    return id;
  }

  /** Frees the batch's memory, and tells whether it has created anything. */
  forget(): boolean {
    const hasCreated = this.plans.size > 0;
    for (const map of [this.ids, this.plans, this.unique]) map.clear();
    return hasCreated;
  }

  private async store(target: Entity, organizationId: string | null, fields: Record<string, string>): Promise<string> {
    const { writer, createdMissing } = this.job;
    const plan = await planCreate(writer, target, { ...fields, organizationId });
    const unique = this.unique.get(target) ?? new UniqueValues();
    this.unique.set(target, unique);
    const clash = unique.claim(plan.organizationId, plan.values);
    if (clash) throw clash;
    this.plans.set(plan.id, plan);
    return writer.store.batched(target, "create missing", plan.id, async (ids) => {
      await applyCreates(
        writer,
        target,
        ids.flatMap((id) => this.plans.get(id) ?? []),
      );
      createdMissing.set(target.name, (createdMissing.get(target.name) ?? 0) + ids.length);
      return [...ids];
    });
  }
}
