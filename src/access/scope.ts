import { atLeast, higher, type Level, lower } from "./levels.js";
import type { SecuredEntity } from "./permissions.js";

/** One way in which records are opened: those that `level` reaches and for which each of `kinds` holds. */
export interface Grant {
  level: Level;
  /** The names of kinds of grant, such as "share". Empty for a grant by level alone. */
  kinds: readonly string[];
  /** Leaves out the viewer's own user record, which capabilities govern in place of levels. */
  exceptOwn: boolean;
}

/**
 * The records on which a viewer may do something: the union of some grants. Every decision is a scope. `allows` checks
 * one record against it, and the condition of a list is the same scope turned into SQL.
 *
 * For example, View at User level is two grants: what User level reaches, and what is shared within the organization.
 * No grant in a scope is contained in another, and a grant by level alone comes first.
 */
export type Scope = readonly Grant[];

/** How one record relates to the viewer. */
export interface Relationship {
  /** The lowest level that reaches the record. Never None. */
  level: Level;
  /** The names of the kinds of grant that hold for the record. */
  kinds: readonly string[];
}

/** The kind of grant that opens the viewer's own user record, roles, organizations, units and teams. */
export const OWN = "own";

export const NOTHING: Scope = [];

/** The records that `level` reaches, and for which each of `kinds` holds. */
export const upTo = (level: Level, ...kinds: string[]): Scope =>
  level === "NONE" ? NOTHING : [{ level, kinds, exceptOwn: false }];

export function allows(scope: Scope, { level, kinds }: Relationship): boolean {
  return scope.some(
    (grant) =>
      atLeast(grant.level, level) &&
      grant.kinds.every((kind) => kinds.includes(kind)) &&
      !(grant.exceptOwn && kinds.includes(OWN)),
  );
}

const contains = (outer: Grant, inner: Grant): boolean =>
  atLeast(outer.level, inner.level) &&
  outer.kinds.every((kind) => inner.kinds.includes(kind)) &&
  (inner.exceptOwn || !outer.exceptOwn);

export function union(...scopes: Scope[]): Scope {
  let kept: Grant[] = [];
  for (const grant of scopes.flat()) {
    if (!kept.some((other) => contains(other, grant))) kept = [...kept.filter((old) => !contains(grant, old)), grant];
  }
  return kept.sort((a, b) => a.kinds.length - b.kinds.length);
}

export function intersection(first: Scope, second: Scope): Scope {
  const pairs = first.flatMap((a) =>
    second.map((b) => ({
      level: lower(a.level, b.level),
      kinds: [...new Set([...a.kinds, ...b.kinds])],
      exceptOwn: a.exceptOwn || b.exceptOwn,
    })),
  );
  return union(pairs.filter(({ kinds, exceptOwn }) => !(exceptOwn && kinds.includes(OWN))));
}

/** Adds the viewer's own records to the scope, or removes them from it. Other records are not affected. */
export function withOwn(scope: Scope, isAllowed: boolean): Scope {
  if (isAllowed) return union(scope, upTo("GLOBAL", OWN));
  return intersection(scope, [{ level: "GLOBAL", kinds: [], exceptOwn: true }]);
}

/** Whether `outer` allows every record that `inner` does. */
export const covers = (outer: Scope, inner: Scope): boolean =>
  outer === inner || inner.every((grant) => outer.some((other) => contains(other, grant)));

/** The part of the scope that does not rest on a grant that ends. */
export function lasting(scope: Scope, { grantKinds }: SecuredEntity): Scope {
  const lastingKind = (name: string): string => grantKinds.find((kind) => kind.name === name)?.lastingKind ?? name;
  return scope.map((grant) => ({ ...grant, kinds: grant.kinds.map(lastingKind) }));
}

export const isNothing = (scope: Scope): boolean => scope.length === 0;

/** How far the scope reaches by level alone. */
export const levelOf = (scope: Scope): Level =>
  scope.reduce((widest: Level, { level, kinds }) => (kinds.length === 0 ? higher(widest, level) : widest), "NONE");
