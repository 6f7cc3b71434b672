import type { Action, FieldAction, SecuredField } from "../access/permissions.js";
import { allows, type Scope, type Relationship } from "../access/scope.js";
import type { Workflow } from "./entities/catalog.js";
import type { Entity, Field, Value } from "./entities/entity.js";
import type { RecordRow } from "./sql/projection.js";
import type { Store } from "./store.js";

export interface RecordAccess {
  actions: Action[];
  hiddenFields: string[];
  readOnlyFields: string[];
}

/** Caches the column names, because building the name again for each value makes reading several times slower. */
const COLUMN_NAMES: `v${number}`[] = [];

/** A record as one viewer sees it. It carries its store, so whatever is reached from it is judged for the same viewer. */
export class VisibleRecord {
  readonly id: string;
  readonly organizationId: string | null;
  readonly ownerId: string | null;
  readonly ownerName: string | null;
  readonly createdAt: string;
  readonly updatedAt: string;
  readonly version: number;

  constructor(
    readonly store: Store,
    readonly entity: Entity,
    private readonly row: RecordRow,
    /** Given where the owner was read together with the record. */
    private readonly knownOwner?: VisibleRecord | null,
  ) {
    this.id = row.id;
    this.organizationId = row.organizationId;
    this.ownerId = row.ownerId;
    this.ownerName = row.ownerName;
    this.createdAt = row.createdAt;
    this.updatedAt = row.updatedAt;
    this.version = row.version;
  }

  /** How the record relates to the viewer. Levels that none of the viewer's roles use are not told apart. */
  get relationship(): Relationship {
    if (this.store.wanted) throw new Error("This record was read without its relationship.");
    return this.row;
  }

  /** Null where the field is hidden. References are read with `reference`. */
  value(name: string): Value {
    const index = this.entity.fields.findIndex((field) => field.name === name && field.type !== "REFERENCE");
    if (index < 0) throw new Error(`${this.entity.name} has no plain field ${name}.`);
    return this.valueAt(index);
  }

  /** Null where the viewer may not view the owner's record. */
  owner(): Promise<VisibleRecord | null> | VisibleRecord | null {
    if (this.knownOwner !== undefined) return this.knownOwner;
    const entity = this.store.viewer.catalog.ownerOf(this.entity);
    return entity && this.ownerId !== null ? this.store.findStored(entity, this.ownerId) : null;
  }

  /** Null where the field or its target is hidden. */
  reference(field: Field): Promise<VisibleRecord | null> | null {
    const id = this.storedValue(field);
    return typeof id === "string" ? this.store.findStored(this.store.viewer.catalog.targetOf(field), id) : null;
  }

  /**
   * Null where the field is hidden. It may be the id of a hidden record, so use it for writes and the history, and
   * never in a response.
   */
  storedValue(field: Field): Value {
    return this.valueAt(this.entity.fields.indexOf(field));
  }

  /** Undefined where the viewer may not view the workflow on this record. */
  step(workflow: Workflow): string | undefined {
    if (!this.isWithin(this.store.viewer.policy.workflow(this.entity, workflow.name, "VIEW"))) return undefined;
    return this.row.steps?.[workflow.id] ?? workflow.steps[0];
  }

  isWithin(scope: Scope): boolean {
    return allows(scope, this.relationship);
  }

  can(action: Action): boolean {
    return this.isWithin(this.store.viewer.policy.record(this.entity, action));
  }

  /** Whether the viewer may know whom the record is shared with. For a child, that takes Share on its parent. */
  showsGrantees(): boolean {
    return this.isWithin(this.store.viewer.policy.record(this.entity.parent ?? this.entity, "SHARE"));
  }

  canField(field: SecuredField, action: FieldAction): boolean {
    return this.isWithin(this.store.viewer.policy.field(this.entity, field, action));
  }

  access(): RecordAccess {
    const { actions, securedFields } = this.entity;
    const names = (test: (field: SecuredField) => boolean): string[] =>
      securedFields.filter(test).map(({ name }) => name);
    return {
      actions: actions.filter((action) => action !== "CREATE" && this.can(action)),
      hiddenFields: names((field) => !this.canField(field, "VIEW")),
      readOnlyFields: names((field) => this.canField(field, "VIEW") && !this.canField(field, "EDIT")),
    };
  }

  private valueAt(index: number): Value {
    return this.row[(COLUMN_NAMES[index] ??= `v${index}`)] as Value;
  }
}
