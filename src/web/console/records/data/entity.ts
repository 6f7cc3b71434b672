import { createContext, useContext } from "react";
import { inWords } from "../../components/words.js";
import type { RecordEntitiesQuery } from "../../generated/graphql.js";

export type Workflow = RecordEntitiesQuery["workflows"][number];
export type Entity = RecordEntitiesQuery["entities"][number] & { workflows: Workflow[] };
export type Field = Entity["fields"][number];

/** All entities by name. */
export type Catalog = ReadonlyMap<string, Entity>;

export function catalogOf({ entities, workflows }: RecordEntitiesQuery): Catalog {
  return new Map(
    entities.map((entity) => [
      entity.name,
      { ...entity, workflows: workflows.filter((workflow) => workflow.entity === entity.name) },
    ]),
  );
}

export const EntityContext = createContext<{ entity: Entity; catalog: Catalog } | null>(null);

/** The entity that the URL names, and all the others. */
export function useEntity(): { entity: Entity; catalog: Catalog } {
  const found = useContext(EntityContext);
  if (!found) throw new Error("useEntity needs an EntityGate above it.");
  return found;
}

/** For the middle of a sentence: "account", or "accounts" for any count but one. */
export const nounOf = ({ name, plural }: Entity, count = 1): string =>
  inWords(count === 1 ? name : plural).toLowerCase();

export const countOf = (entity: Entity, count: number): string => `${count.toLocaleString()} ${nounOf(entity, count)}`;

export const isNumber = ({ type }: Pick<Field, "type">): boolean => type === "INTEGER" || type === "DECIMAL";

/** "Step" is enough, unless there are several workflows to tell apart. */
export const stepLabel = ({ workflows }: Entity, { name }: Workflow): string =>
  workflows.length > 1 ? inWords(name) : "Step";
