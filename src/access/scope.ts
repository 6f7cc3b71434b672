import { atLeast, higher, type Level, lower } from "./levels.js";

/**
 * The records on which something is allowed, relative to a login context. Every decision is one of these: the check of
 * one record is `allows`, and the condition of a list is the same value turned into SQL.
 */
export interface Scope {
  level: Level;
  /** Applies in place of `level` to records shared with the viewer. Never below `level`. */
  ifShared: Level;
  /** Applies in place of `level` to the viewer's own user record, roles, organizations and units. */
  ifOwn: Level;
}

/** Where one record stands from the viewer. */
export interface Standing {
  /** The lowest level that reaches it. Never None. */
  level: Level;
  shared: boolean;
  own: boolean;
}

export const upTo = (level: Level): Scope => ({ level, ifShared: level, ifOwn: level });
export const NOTHING = upTo("NONE");

export function allows(scope: Scope, standing: Standing): boolean {
  return atLeast(standing.own ? scope.ifOwn : standing.shared ? scope.ifShared : scope.level, standing.level);
}

function combine(pick: (a: Level, b: Level) => Level, a: Scope, b: Scope): Scope {
  return { level: pick(a.level, b.level), ifShared: pick(a.ifShared, b.ifShared), ifOwn: pick(a.ifOwn, b.ifOwn) };
}

export const union = (scopes: readonly Scope[]): Scope => scopes.reduce((a, b) => combine(higher, a, b), NOTHING);
export const intersection = (...scopes: [Scope, ...Scope[]]): Scope => scopes.reduce((a, b) => combine(lower, a, b));

export function covers(outer: Scope, inner: Scope): boolean {
  return (
    atLeast(outer.level, inner.level) && atLeast(outer.ifShared, inner.ifShared) && atLeast(outer.ifOwn, inner.ifOwn)
  );
}

export const isNothing = (scope: Scope): boolean => covers(NOTHING, scope);
