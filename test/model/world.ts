import type {
  AccessLevel,
  Action,
  Capability,
  FirstStartQuery,
  OwnershipType,
  PermissionInput,
  WorkflowPermissionInput,
} from "../generated/graphql.js";
import type { Filter } from "./questions.js";

export type Entity = FirstStartQuery["entities"][number];
export type Field = Entity["fields"][number];
export type Workflow = FirstStartQuery["workflows"][number];

/** A reference is an id, and a user's organizations, units and roles are lists of ids. */
export type Value = string | number | boolean | string[] | null;
export type Values = Record<string, Value>;

export interface Permissions {
  isAdministrator?: boolean;
  permissions: PermissionInput[];
  workflowPermissions: WorkflowPermissionInput[];
  capabilities: Capability[];
}

export interface ShareTerms {
  allowsEdit: boolean;
  expiresAt: string | null;
}

export interface Rule extends ShareTerms {
  id: string;
  entity: string;
  organizationId: string;
  filter: Filter;
  granteeId: string;
}

/** A record of any entity, the directory's included. */
export interface Row {
  id: string;
  entity: string;
  organizationId: string | null;
  ownerId: string | null;
  values: Values;
  /** The grantees of the shares that have not ended. */
  granteeIds: string[];
  /** By grantee. A share without an entry gives View, and has no end. */
  shareTerms?: Record<string, ShareTerms>;
  /** The current step in each workflow, by the workflow's name. It is missing until the first transition. */
  steps: Record<string, string>;
  /** Set on a copy of the record that has the proposed new owner, to check an assignment. */
  isBeingAssigned?: boolean;
  /** Set only on roles. */
  grants?: Permissions;
}

export const LEVELS: AccessLevel[] = ["NONE", "USER", "BUSINESS_UNIT", "DIVISION", "ORGANIZATION", "GLOBAL"];

export const LEVELS_BY_OWNERSHIP: Record<OwnershipType, AccessLevel[]> = {
  USER: LEVELS,
  BUSINESS_UNIT: ["NONE", "BUSINESS_UNIT", "DIVISION", "ORGANIZATION", "GLOBAL"],
  ORGANIZATION: ["NONE", "ORGANIZATION", "GLOBAL"],
  NONE: ["NONE", "GLOBAL"],
};

export const isDirectory = (entity: string) =>
  ["Organization", "BusinessUnit", "User", "Role", "Team"].includes(entity);

export const termsOf = (row: Row, granteeId: string): ShareTerms =>
  (row.granteeIds.includes(granteeId) && row.shareTerms?.[granteeId]) || { allowsEdit: false, expiresAt: null };

export function actionsOf({ name, ownershipType, parent }: Entity) {
  const actions: Action[] = ["VIEW", "CREATE", "EDIT", "DELETE"];
  if (parent) return actions;
  if (ownershipType === "USER" || ownershipType === "BUSINESS_UNIT") actions.push("ASSIGN");
  if (ownershipType !== "NONE" && !isDirectory(name)) actions.push("SHARE");
  if (name === "User") actions.push("CONFIGURE");
  return actions;
}

/** The ids in a list field. */
export const linked = (row: Row, field: string) => (row.values[field] ?? []) as string[];

export interface DeletedRow {
  row: Row;
  /** Whether it is a child that was deleted because its parent was. */
  withParent: boolean;
  /** The references to it that were cleared. */
  referrers: { id: string; field: string }[];
}

/** A deep copy of plain data, several times as fast as `structuredClone`. */
function copyOf<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyOf) as T;
  const copy = { ...value };
  for (const key in copy) copy[key] = copyOf(copy[key]);
  return copy;
}

const copyOfEntries = <T>(map: Map<string, T>) => new Map([...map].map(([id, value]) => [id, copyOf(value)]));

/** Everything in one database, as plain data. */
export class World {
  constructor(
    public entities: Entity[] = [],
    public workflows: Workflow[] = [],
    /** By id, oldest first. */
    readonly rows = new Map<string, Row>(),
    /** The sharing rules that have not ended. */
    public rules: Rule[] = [],
    /** By id. */
    readonly deleted = new Map<string, DeletedRow>(),
    private idsByAge: string[] = [],
  ) {}

  copy() {
    const [rows, deleted] = [copyOfEntries(this.rows), copyOfEntries(this.deleted)];
    return new World(this.entities, this.workflows, rows, [...this.rules], deleted, this.idsByAge);
  }

  /** Puts restored records back in their places. A deletion calls this first, so that its record's place is known. */
  sortByAge() {
    this.idsByAge = [...new Set([...this.idsByAge, ...this.rows.keys()])];
    for (const row of this.idsByAge.flatMap((id) => this.row(id) ?? [])) {
      this.rows.delete(row.id);
      this.rows.set(row.id, row);
    }
  }

  entity(name: string) {
    return this.entities.find((entity) => entity.name === name);
  }

  field(entity: string, name: string) {
    return this.entity(entity).fields.find((field) => field.name === name);
  }

  row(id: unknown) {
    return this.rows.get(id as string);
  }

  /** The records of one entity, or of all entities if none is named. */
  all(entity?: string) {
    return [...this.rows.values()].filter((row) => !entity || row.entity === entity);
  }

  /** Undefined unless the record is a child. */
  parentOf(row: Row) {
    const { parent } = this.entity(row.entity);
    return parent ? this.row(row.values[parent]) : undefined;
  }

  childrenOf(id: string) {
    return this.all().filter((row) => this.parentOf(row)?.id === id);
  }

  /** The record with the owner and the organization of its parent, if it has one. */
  underParent(row: Row): Row {
    const { ownerId, organizationId } = this.parentOf(row) ?? row;
    return { ...row, ownerId, organizationId };
  }

  workflowsOf(entity: string) {
    return this.workflows.filter((workflow) => workflow.entity === entity);
  }

  stepOf(row: Row, workflow: Workflow) {
    return row.steps[workflow.name] ?? workflow.steps[0];
  }

  unitsIn(organizationId: string) {
    return this.all("BusinessUnit").filter((unit) => unit.organizationId === organizationId);
  }

  teamsIn(organizationId: string) {
    return this.all("Team").filter((team) => team.organizationId === organizationId);
  }

  membersOf(organizationId: string) {
    return this.all("User").filter((user) => linked(user, "organizations").includes(organizationId));
  }

  /** Who may own a record of this entity in that organization. */
  possibleOwners(entity: string, organizationId: string) {
    const { ownershipType } = this.entity(entity);
    if (ownershipType === "USER") return this.membersOf(organizationId).filter((user) => user.values.enabled);
    return ownershipType === "BUSINESS_UNIT" ? this.unitsIn(organizationId) : [];
  }

  possibleGrantees(organizationId: string) {
    return [
      this.row(organizationId),
      ...this.unitsIn(organizationId),
      ...this.teamsIn(organizationId),
      ...this.membersOf(organizationId),
    ];
  }

  /** Whether the unit is `ancestorId` or lies anywhere below it. */
  isWithin(unitId: string | null, ancestorId: string) {
    for (let id = unitId; id; id = this.row(id)?.ownerId) if (id === ancestorId) return true;
    return false;
  }

  /** What an owner or a grantee is called. */
  nameOf(id: string | null) {
    const values = this.row(id)?.values;
    return (values?.fullName ?? values?.username ?? values?.name ?? null) as string | null;
  }
}
