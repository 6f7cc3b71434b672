import { getNamedType, getNullableType, type GraphQLField, GraphQLID, GraphQLString, isInputObjectType } from "graphql";
import { inWords } from "../../access/levels.js";
import type { FieldAction, SecuredField } from "../../access/permissions.js";
import { isNothing } from "../../access/scope.js";
import { AmbitError, forbidden, notFound } from "../../errors.js";
import type { Entity } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import { VisibleRecord } from "../../records/visible-record.js";
import type { ActionCheck } from "./guards.js";

type Arguments = Readonly<Record<string, unknown>>;

/** Why `@Can` could never be judged as it is written; undefined if it can. */
export function actionCheckProblem(
  check: ActionCheck,
  entity: Entity | undefined,
  { args }: Pick<GraphQLField<unknown, unknown>, "args">,
): string | undefined {
  const { action, id, field } = check;
  if (!entity) return `@Can names ${check.entityKey}, which is not among the server's entities.`;
  if (!entity.actions.includes(action)) return `${entity.name} has no action ${action}.`;
  if (field !== undefined) {
    if (!securedField(entity, check)) return `${entity.name} has no field ${field}.`;
    if (!["VIEW", "CREATE", "EDIT"].includes(action)) return "a field takes only VIEW, CREATE and EDIT.";
  }
  if (id === undefined) return undefined;
  if (action === "CREATE") return "CREATE is about a record that does not exist yet, so it takes no id.";
  const [first, ...rest] = id.split(".");
  let type = args.find(({ name }) => name === first)?.type;
  for (const name of rest) {
    const input = type && getNullableType(type);
    type = isInputObjectType(input) ? input.getFields()[name]?.type : undefined;
  }
  const holdsIds = type && [GraphQLID.name, GraphQLString.name].includes(getNamedType(type).name);
  return holdsIds ? undefined : `@Can needs an argument ${id} that holds an id or a list of ids.`;
}

/** Whether the check is about the record whose field is being resolved. */
export const isAboutParent = ({ id, action, entityKey }: ActionCheck, parent: unknown): parent is VisibleRecord =>
  id === undefined && action !== "CREATE" && parent instanceof VisibleRecord && parent.entity.key === entityKey;

export function allowsOn(record: VisibleRecord, check: ActionCheck): boolean {
  if (check.field === undefined) return record.can(check.action);
  const field = securedField(record.entity, check);
  return field !== undefined && record.canField(field, check.action as FieldAction);
}

/** With `locks`, the records stay as they were judged until the store's transaction ends. */
export async function requireAction(
  check: ActionCheck,
  store: Store,
  call: { parent: unknown; args: Arguments; locks: boolean },
): Promise<void> {
  const { catalog, policy } = store.viewer;
  const entity = catalog.entity(check.entityKey);
  const subject = [entity.name, check.field].filter(Boolean).join(".");
  const refusal = (which: string): AmbitError =>
    forbidden(`Your roles do not give you ${inWords(check.action)} on ${which}${subject}.`, check.id?.split(".").pop());

  const records = isAboutParent(check, call.parent) ? [call.parent] : await named(check, entity, store, call);
  if (records.some((record) => !allowsOn(record, check))) throw refusal("this ");
  if (records.length > 0) return;
  // No record is named, or an optional argument was left out: the viewer must at least hold the action somewhere.
  const field = securedField(entity, check);
  const scope = field ? policy.field(entity, field, check.action as FieldAction) : policy.record(entity, check.action);
  if (isNothing(scope)) throw refusal("any ");
}

function named(
  { id: path, action }: ActionCheck,
  entity: Entity,
  store: Store,
  { args, locks }: { args: Arguments; locks: boolean },
): Promise<VisibleRecord[]> {
  const steps = path?.split(".") ?? [];
  const given = path && steps.reduce((value: unknown, step) => (value as Arguments | null | undefined)?.[step], args);
  const ids = [given].flat(Infinity).filter((id) => typeof id === "string");
  // A change to the directory takes the directory's lock first, so a row there must not be locked before it.
  const takesLock = locks && action !== "VIEW" && entity.kind !== "directory";
  return Promise.all(
    ids.map((id) =>
      (takesLock ? store.lock(id, entity) : store.require(id, entity)).catch((error: unknown) => {
        throw error instanceof AmbitError && error.code === "NOT_FOUND" ? notFound(entity.name, steps.at(-1)) : error;
      }),
    ),
  );
}

const securedField = (entity: Entity, { field }: ActionCheck): SecuredField | undefined =>
  entity.securedFields.find(({ name }) => name === field);
