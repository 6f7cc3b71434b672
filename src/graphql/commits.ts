import {
  defaultFieldResolver,
  getNamedType,
  GraphQLID,
  type GraphQLNamedType,
  type GraphQLSchema,
  isInterfaceType,
  isObjectType,
} from "graphql";
import type { Context } from "./context.js";

/** A mutation that took effect, as an error's `extensions.committed` names it. */
export interface Commit {
  /** Its place in `data`: its alias, or else its name. */
  path: [string];
  mutation: string;
  ids: string[];
}

/** The mutations of one request that have taken effect. They run one after another. */
export class Commits {
  readonly list: Commit[] = [];
  private running?: Commit;

  begin(key: string, mutation: string): void {
    this.running = { path: [key], mutation, ids: [] };
  }

  /** Forgets the mutations so far, whose shared transaction was rolled back. */
  clear(): void {
    this.list.length = 0;
  }

  /** Notes that the running mutation has taken effect, even if it goes on to fail. */
  confirm(ids: readonly string[] = []): void {
    const { running, list } = this;
    if (!running) return;
    if (!list.includes(running)) list.push(running);
    running.ids = [...new Set([...running.ids, ...ids])];
  }
}

/** Makes each mutation's resolver note its success in the request's Commits, so that this works under any executor. */
export function trackCommits(schema: GraphQLSchema): void {
  for (const field of Object.values(schema.getMutationType()?.getFields() ?? {})) {
    const { resolve = defaultFieldResolver } = field;
    field.resolve = async (source, args, context: Context, info): Promise<unknown> => {
      context.commits.begin(String(info.path.key), field.name);
      const payload: unknown = await resolve(source, args, context, info);
      context.commits.confirm(idsIn(payload, getNamedType(field.type)));
      return payload;
    };
  }
}

/**
 * The payload's `id`. Where it has none: its other fields of type ID, and the `id` of each object directly in it. These
 * are values that the caller could have selected, and never a token or a key's secret, since clients log errors.
 */
function idsIn(payload: unknown, type: GraphQLNamedType, isNested = false): string[] {
  if (Array.isArray(payload)) return payload.flatMap((item) => idsIn(item, type, isNested));
  if (type === GraphQLID) return typeof payload === "string" ? [payload] : [];
  if (typeof payload !== "object" || payload === null || !(isObjectType(type) || isInterfaceType(type))) return [];
  const fields = type.getFields();
  return (fields.id ? [fields.id] : isNested ? [] : Object.values(fields))
    .filter(({ extensions: { rule } }) => rule === undefined || rule === "through the store")
    .flatMap((field) => idsIn(payload[field.name as keyof object], getNamedType(field.type), true));
}
