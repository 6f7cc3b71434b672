import { LRUCache } from "lru-cache";
import type { Entity } from "../../../records/entities/entity.js";
import { AmbitError, badInput } from "../../../errors.js";
import { isId } from "../../../records/ids.js";
import type { Store } from "../../../records/store.js";
import type { VisibleRecord } from "../../../records/visible-record.js";
import type { PlacingAction } from "../../../records/writes/placement.js";
import { entryOf, LIST_SEPARATOR } from "../cells.js";
import type { KeyName } from "../columns.js";
import { quoted } from "../csv/errors.js";
import { matchKeys } from "./key-matches.js";
import { type Among, type Match, matchOwners, matchTitles } from "./matches.js";
import { keyField } from "./targets.js";
import { UnknownValue } from "./unknown-values.js";

export function idIn(text: string): string | undefined {
  const id = text.trim().toLowerCase();
  return isId(id) ? id : undefined;
}

/**
 * Resolves the names in one file to ids. In each method, `argument` is the input field that an error is reported on.
 */
export class Names {
  private readonly known = new LRUCache<string, Promise<Match>>({
    maxSize: 4_000_000,
    sizeCalculation: (_, key) => key.length + 100,
  });

  constructor(
    private readonly store: Store,
    private readonly imported: Entity,
  ) {}

  async record(target: Entity, text: string, organizationIds: readonly string[], argument: string): Promise<string> {
    const id = idIn(text);
    if (id && (await this.store.find(id, target))) return id;
    return onlyId(await this.find({ target, organizationIds }, "name", text), text, target.name, argument);
  }

  find(among: Among, by: KeyName | "name", text: string): Promise<Match> {
    const { target, organizationIds, lacking } = among;
    return this.match(target, `by ${by} in ${organizationIds?.join()} lacking ${lacking?.name}`, text, (texts) => {
      const field = by === "name" ? undefined : keyField(target, by);
      if (!field) return matchTitles(this.store, among, texts);
      return matchKeys(this.store, among, { field, isDomain: by === "domain" }, texts);
    });
  }

  /** Drops what is known, because the import has added records that a name may now fit. */
  forget(): void {
    this.known.clear();
  }

  /**
   * Resolves a cell that lists several records. A name first matches the entries in `current`, so it is not ambiguous
   * even if other records share it.
   */
  async list(
    target: Entity,
    text: string,
    current: readonly VisibleRecord[],
    organizationIds: readonly string[],
    argument: string,
  ): Promise<string[]> {
    const unclaimed = [...current];
    const find = async (entry: string): Promise<string[]> => {
      const index = unclaimed.findIndex((record) => entryOf(record) === entry);
      if (index >= 0) return unclaimed.splice(index, 1).map(({ id }) => id);
      try {
        return [await this.record(target, entry, organizationIds, argument)];
      } catch (error) {
        // A comma may be part of a name, so it counts as a separator only if the whole text matches no record.
        if (!entry.includes(",") || !(error instanceof AmbitError) || error.code !== "NOT_FOUND") throw error;
        return findAll(entry.split(","));
      }
    };
    const findAll = async (parts: string[]): Promise<string[]> => {
      const entries = parts.map((part) => part.trim()).filter(Boolean);
      if (entries.length <= this.store.limits.maxListLength) return (await Promise.all(entries.map(find))).flat();
      throw badInput(argument, `A cell may list at most ${this.store.limits.maxListLength} entries.`);
    };
    return findAll(text.split(LIST_SEPARATOR));
  }

  /** Resolves an owner. An id is returned unchecked, since an owner need not be viewable; the write checks it. */
  async owner(text: string, action: PlacingAction, organizationId: string): Promise<string> {
    const { store, imported } = this;
    const id = idIn(text);
    if (id) return id;
    const owner = store.viewer.catalog.entity(imported.ownership === "USER" ? "User" : "BusinessUnit");
    const match = await this.match(owner, `owner to ${action} in ${organizationId}`, text, (names) =>
      matchOwners(store, imported, action, organizationId, names),
    );
    return onlyId(match, text, owner.name, "ownerId");
  }

  async organization(text: string): Promise<string> {
    return idIn(text) ?? this.record(this.store.viewer.catalog.entity("Organization"), text, [], "organizationId");
  }

  private match(
    target: Entity,
    purpose: string,
    name: string,
    matchAll: (names: readonly string[]) => Promise<Match[]>,
  ): Promise<Match> {
    // Names of the imported entity are not cached, because the import itself changes them.
    if (target.name === this.imported.name) return this.store.batched(target, purpose, name, matchAll);
    const key = `${target.name} ${purpose} ${name}`;
    let match = this.known.get(key);
    if (!match) this.known.set(key, (match = this.store.batched(target, purpose, name, matchAll)));
    return match;
  }
}

function onlyId(match: Match, text: string, what: string, argument: string): string {
  if (match.count === 1 && match.id) return match.id;
  throw noSingleMatch(match, text, what, argument);
}

export function noSingleMatch({ count }: Match, text: string, what: string, argument: string): AmbitError {
  if (count > 1) {
    const instead = what === "User" ? "a username or an id" : "an id";
    return badInput(argument, `${quoted(text)} is ambiguous: it names ${count} ${what} records. Use ${instead}.`);
  }
  const remedy =
    argument === "organizationId"
      ? "Correct the name or, if this column means something else, map it to another field"
      : `Correct the name, or create that ${what} first`;
  const message = `There is no ${what} ${quoted(text)}, or you may not view it.`;
  return new UnknownValue("NOT_FOUND", message, argument, text, remedy);
}
