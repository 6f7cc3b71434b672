import { createHash, randomUUID } from "node:crypto";
import { CAPABILITIES, type Capability, type Securables, type SecuredWorkflow } from "../../access/permissions.js";
import { one, type Queryable } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { badInput } from "../../errors.js";
import { withParents } from "../children/parents.js";
import { isId, tagOf } from "../ids.js";
import { type Definitions, withDefinitions } from "./custom.js";
import type { Entity, Field, Link } from "./entity.js";
import { nameNewcomers, type NewcomerField } from "./newcomers.js";

export interface Transition {
  name: string;
  from: string[];
  to: string;
}

export interface Workflow extends SecuredWorkflow {
  /** Keys a record's `steps`, so that a new workflow under an old name starts clean. */
  id: string;
  steps: [string, ...string[]];
  transitions: Transition[];
}

const OWNERS = { USER: "User", BUSINESS_UNIT: "BusinessUnit", ORGANIZATION: "Organization" };

const commonFieldsOf = (entities: readonly Entity[]): NewcomerField[] => [
  ...new Set(entities.flatMap(({ fields }) => fields.flatMap(({ newcomer }) => (newcomer?.isCommon ? newcomer : [])))),
];

/** The entities and workflows at one version. Built-in ones may have other names at another: see newcomers.ts. */
export class Catalog implements Securables {
  /** Identifies this catalog in the keys of caches whose content depends on names. */
  readonly id = randomUUID();
  readonly entities: readonly Entity[];
  readonly workflows: readonly Workflow[];
  /** The built-in fields that Ambit adds to every custom entity. */
  readonly commonFields: readonly NewcomerField[];
  /** Changes with the run-time entities and fields, but not with workflows. Undefined where there are none. */
  readonly definitionsHash?: string;
  private readonly byName = new Map<string, Entity>();
  private readonly byKey = new Map<string, Entity>();
  private readonly byTag = new Map<string, Entity>();

  constructor(
    private readonly declared: readonly Entity[],
    private readonly storedWorkflows: readonly Workflow[] = [],
    readonly version = "",
    readonly definitions: Definitions = { entities: [], added: [] },
    /** Ambit's, and those that the adopter declares. */
    readonly capabilities: readonly Capability[] = CAPABILITIES,
  ) {
    this.commonFields = commonFieldsOf(declared);
    this.entities = withParents(nameNewcomers(withDefinitions(declared, definitions, this.commonFields)));
    if (definitions.entities.length + definitions.added.length > 0) {
      this.definitionsHash = createHash("sha256").update(JSON.stringify(definitions)).digest("hex");
    }
    for (const entity of this.entities) {
      if (this.byName.has(entity.name) || this.byTag.has(entity.tag)) {
        throw new Error(`The entity ${entity.name} clashes with another entity. Give it another name.`);
      }
      this.byName.set(entity.name, entity);
      this.byKey.set(entity.key, entity);
      this.byTag.set(entity.tag, entity);
    }
    this.workflows = storedWorkflows.map((workflow) => ({ ...workflow, entity: this.nameOf(workflow.entity) }));
  }

  static async load(
    db: Queryable,
    declared: readonly Entity[],
    capabilities?: readonly Capability[],
  ): Promise<Catalog> {
    const { version, workflows, ...definitions } = await one(
      db.query<{ version: string; workflows: Workflow[] } & Definitions>(sql`
        select definitions_version as version,
          (select coalesce(jsonb_agg(e order by e.name), '[]') from custom_entities e) as entities,
          (select coalesce(jsonb_agg(a order by a.entity), '[]') from ambit__added_fields a) as added,
          (select coalesce(jsonb_agg(w order by w.name), '[]') from workflows w) as workflows
        from access_state`),
    );
    return new Catalog(declared, workflows, version, definitions, capabilities);
  }

  /** The catalog as it will be once these run-time definitions are stored. */
  redefined(definitions: Definitions): Catalog {
    return new Catalog(this.declared, this.storedWorkflows, "", definitions, this.capabilities);
  }

  find(nameOrKey: string): Entity | undefined {
    return this.byName.get(nameOrKey) ?? this.byKey.get(nameOrKey);
  }

  /**
   * The current name for a stored key. If the entity was removed and a later built-in entity has taken its name, the
   * result is marked as removed, so that the old data is not attributed to the new entity.
   */
  nameOf(key: string): string {
    return this.byKey.get(key)?.name ?? (this.byName.has(key) ? `${key} (removed)` : key);
  }

  /** Finds an entity by name or key, or throws. `argument` names the argument at fault in the error. */
  entity(name: string, argument = "entity"): Entity {
    const entity = this.find(name);
    if (entity) return entity;
    const names = [...this.byName.keys()].join(", ");
    throw badInput(argument, `There is no entity named ${JSON.stringify(name)}. Use one of: ${names}.`);
  }

  entityOf(id: string): Entity | undefined {
    return isId(id) ? this.byTag.get(tagOf(id)) : undefined;
  }

  /** Undefined under ownership NONE. */
  ownerOf({ ownership }: Entity): Entity | undefined {
    return ownership === "NONE" ? undefined : this.entity(OWNERS[ownership]);
  }

  targetOf(reference: Field | Link): Entity {
    return this.entity(this.nameOf(reference.target ?? ""));
  }

  workflowsOf(entity: Entity): Workflow[] {
    return this.workflows.filter((workflow) => workflow.entity === entity.name);
  }

  /** Throws if there is no such workflow. `argument` names the argument at fault in the error. */
  workflow(entity: Entity, name: string, argument: string): Workflow {
    const workflow = this.workflowsOf(entity).find((candidate) => candidate.name === name);
    if (workflow) return workflow;
    throw badInput(argument, `${entity.name} has no workflow named ${JSON.stringify(name)}.`);
  }

  childrenOf({ key }: Entity): Entity[] {
    return this.entities.filter(({ parent }) => parent?.key === key);
  }

  referencesTo(target: Entity): { entity: Entity; field: Field }[] {
    return this.entities.flatMap((entity) =>
      entity.fields.filter((field) => field.target === target.key).map((field) => ({ entity, field })),
    );
  }
}
