import { type BaseRecord, type EntityClass, isEntityClass } from "../../records/entities/entity-class.js";
import { type Elevation, elevationName } from "../entity-manager/elevation.js";
import type { EntityManager } from "../entity-manager/index.js";

/** Leaves out the collections, which are the only properties that have `loadItems`. */
type FieldNames<Instance> = {
  [Name in keyof Instance]: Instance[Name] extends { loadItems: unknown } ? never : Name;
}[Exclude<keyof Instance, keyof BaseRecord | "owner" | "ownerName" | PlacementNames | symbol>];

type PlacementNames = "ownerId" | "organizationId" | "steps";

/** A record's fields as plain values. A reference is an id, and whatever is hidden from the hook is null. */
export type Values<Instance> = {
  [Name in FieldNames<Instance>]: Instance[Name] extends BaseRecord | null ? string | null : Instance[Name];
} & Readonly<Pick<Instance, Extract<keyof Instance, PlacementNames>>>;

export interface HookEvent {
  /** The record's id. A new record has it already before it is stored. */
  id: string;
  /** Who is writing. */
  viewer: { userId: string; username: string; organizationId: string };
  /** Has the rights of the write, or those of the hook's elevation. Only afterSave and afterDelete can write with it. */
  readonly em: EntityManager;
}

interface Refusing {
  /** Refuses the write with BAD_USER_INPUT, and rolls it back. The caller is shown the field and the message. */
  refuse: (field: string, message: string) => never;
}

interface Changed<Instance> {
  /** The values before this change. Null for a new record, and where the hook may not view the record. */
  previous: Readonly<Values<Instance>> | null;
  /** The names of the values that this change sets to something else. */
  changed: readonly (keyof Values<Instance>)[];
}

export interface BeforeSaveEvent<Instance> extends HookEvent, Refusing, Changed<Instance> {
  action: "create" | "update";
  /** The values as they are about to be stored. What the hook sets here is checked, and stored with them. */
  values: Values<Instance>;
}

export type SaveAction = "create" | "update" | "assign" | "transition" | "restore";

interface Stored<Instance> {
  /** Null where the hook may not view the record. For a deleted record, the values that it last had. */
  values: Readonly<Values<Instance>> | null;
}

export interface AfterSaveEvent<Instance> extends HookEvent, Refusing, Changed<Instance>, Stored<Instance> {
  action: SaveAction;
}

export interface DeleteEvent<Instance> extends HookEvent, Refusing, Stored<Instance> {}

export interface AfterCommitEvent<Instance> extends HookEvent, Changed<Instance>, Stored<Instance> {
  action: SaveAction | "delete";
}

export interface HookOptions {
  /** Lets the hook see and set what the viewer may not. The history notes its name with each change that it makes. */
  elevation?: Elevation;
}

export type Stage = "beforeSave" | "afterSave" | "beforeDelete" | "afterDelete" | "afterCommit";

/** What `beforeSave` and its like give, for the `hooks` of `startServer`. */
export interface Hook extends HookOptions {
  readonly stage: Stage;
  readonly entity: EntityClass | string;
  readonly run: (event: never) => unknown;
}

/** The record of an entity that is given by its name, such as one that was made at run time. */
type Untyped = BaseRecord & Record<string, unknown>;

interface Events<Instance> {
  beforeSave: BeforeSaveEvent<Instance>;
  afterSave: AfterSaveEvent<Instance>;
  beforeDelete: DeleteEvent<Instance>;
  afterDelete: DeleteEvent<Instance>;
  afterCommit: AfterCommitEvent<Instance>;
}

type HookMaker<At extends Stage> = <Instance extends BaseRecord = Untyped>(
  entity: EntityClass<Instance> | string,
  run: (event: Events<Instance>[At]) => unknown,
  options?: HookOptions,
) => Hook;

function makerFor<At extends Stage>(stage: At): HookMaker<At> {
  return (entity, run, { elevation } = {}) => {
    if (!(isEntityClass(entity) || typeof entity === "string") || typeof run !== "function") {
      throw new Error(`${stage} takes the class or the name of an entity, and a function.`);
    }
    if (elevation !== undefined) elevationName(elevation);
    return { stage, entity, run, elevation };
  };
}

/** Runs before a record is created, and before any of its fields changes. It can set values, and refuse. */
export const beforeSave = makerFor("beforeSave");

/** Runs in the transaction, after a record was created, changed, assigned or moved to a step. It can write, and refuse. */
export const afterSave = makerFor("afterSave");

/** Runs before a record is deleted. It can refuse. */
export const beforeDelete = makerFor("beforeDelete");

/** Runs in the transaction, after a record was deleted. It can write, and refuse. */
export const afterDelete = makerFor("afterDelete");

/** Runs once for each save and deletion that was committed. This is the place for effects outside the database. */
export const afterCommit = makerFor("afterCommit");

export const keyOf = ({ entity }: Hook): string => (typeof entity === "string" ? entity : entity.key);
