import { Extensions } from "type-graphql";
import type { Action } from "../../access/permissions.js";
import type { Rule } from "../../graphql/guards.js";
import type { EntityClass } from "../../records/entities/entity-class.js";

// These guards only note their rule on the field. `wrap-field.ts` applies the rules around everything else that runs
// for it, so the order of the decorators does not matter and no middleware can answer before a guard has.

export interface CanOptions {
  /** The argument that holds the record's id or a list of ids, such as `"id"` or `"input.ticketId"`. */
  id?: string;
  /** Asks about this field, and not about the whole record. Fields take VIEW, CREATE and EDIT. */
  field?: string;
}

export interface ActionCheck extends CanOptions {
  kind: "action";
  action: Action;
  entityKey: string;
}

export type Check = { kind: "public" } | { kind: "signed in" } | { kind: "capability"; name: string } | ActionCheck;

export type GuardDecorator = MethodDecorator & PropertyDecorator;

/**
 * Anyone may call this operation. Without a valid token, using `em` or `viewer` gives UNAUTHENTICATED.
 *
 * ```ts
 * @Public() @Query(() => String) openingHours() { return "9 to 5"; }
 * ```
 */
export const Public = (): GuardDecorator => guard({ kind: "public" });

/**
 * Takes a valid token. What the resolver then reads and writes is still up to the viewer's roles.
 *
 * ```ts
 * @SignedIn() @Query(() => Int) ticketCount(@Ctx() { em }: Context) { return em.count(Ticket); }
 * ```
 */
export const SignedIn = (): GuardDecorator => guard({ kind: "signed in" });

/**
 * Takes a capability: one of Ambit's, or one that you declare in `capabilities`.
 *
 * ```ts
 * @Requires("MERGE_TICKETS") @Mutation(() => Ticket.type) async mergeTickets(...) {}
 * ```
 */
export const Requires = (capability: string): GuardDecorator => guard({ kind: "capability", name: capability });

/**
 * Takes an action on an entity, a record or a field. On a field resolver of the same entity, the record is the parent.
 *
 * ```ts
 * @Can("CREATE", Ticket)                                 // at any level
 * @Can("EDIT", Ticket, { id: "id" })                     // on the record that the argument `id` names
 * @Can("EDIT", Ticket, { id: "id", field: "priority" })  // on that field of it
 * ```
 */
export const Can = (action: Action, entity: EntityClass, options: CanOptions = {}): GuardDecorator =>
  guard({ kind: "action", action, entityKey: entity.key, id: options.id, field: options.field });

const PREFIX = "ambit check ";
let count = 0;

function guard(check: Check): GuardDecorator {
  return (target: object, key: string | symbol) => {
    // Plain JavaScript can put a guard on a class, where TypeGraphQL would ignore it.
    if (typeof target === "function") throw new Error(`Put the guard on each operation or field of ${target.name}.`);
    const rule: Rule = check.kind === "public" ? "public" : "signed in";
    // TypeGraphQL merges a field's extensions by key, so each of several guards needs a key of its own.
    Extensions({ rule, hasGuard: true, [PREFIX + ++count]: check })(target, key);
  };
}

export const checksIn = (extensions: Readonly<Record<string, unknown>>): Check[] =>
  Object.entries(extensions).flatMap(([key, check]) => (key.startsWith(PREFIX) ? [check as Check] : []));
