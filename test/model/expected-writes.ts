import { isDeepStrictEqual } from "node:util";
import { PAST } from "../support/shares.js";
import { type Change, type Create, newRow, type Share, termsAfter } from "./changes.js";
import { inputName } from "./names.js";
import { gainsByOwnShare, gainsByShares } from "./own-gains.js";
import type { Rights } from "./rights.js";
import { actionsOf, type Field, isDirectory, linked, type Row, termsOf, type Values } from "./world.js";

export interface Refusal {
  code: "FORBIDDEN" | "NOT_FOUND" | "BAD_USER_INPUT" | "CONFLICT";
  /** The input field that the error must name, if any. */
  field?: string;
}

const unless = (isFine: boolean, ...codes: Refusal["code"][]): Refusal[] =>
  isFine ? [] : codes.map((code) => ({ code }));

/** Every reason to refuse the change. The server may give any of them, and must accept the change if there is none. */
export function refusals(rights: Rights, change: Change): Refusal[] {
  if (change.kind === "create") return refusalsToCreate(rights, change);
  const { world } = rights;
  const row = world.row(change.id);
  if (!rights.can("VIEW", row)) return [{ code: "NOT_FOUND" }];

  switch (change.kind) {
    case "update":
    case "settings": {
      const onFields = refusalsOfValues(rights, row, change.values, (field) => rights.canChange(row, field));
      const mayAtAll = rights.can(change.kind === "update" ? "EDIT" : "CONFIGURE", row);
      if (mayAtAll && onFields.length === 0) return refusalsToMove(rights, row, change.values);
      return mayAtAll ? onFields : onFields.map(({ code }) => ({ code }));
    }
    case "delete":
      return rights.can("DELETE", row) ? unless(!isInUse(rights, row), "CONFLICT") : [{ code: "FORBIDDEN" }];
    case "assign": {
      const isCycle = row.entity === "BusinessUnit" && world.isWithin(change.ownerId, row.id);
      const reachesAfter = rights.levelReaches("ASSIGN", { ...row, isBeingAssigned: true, ownerId: change.ownerId });
      if (!rights.can("ASSIGN", row) || !reachesAfter) return [{ code: "FORBIDDEN" }];
      const endsShares = change.keepShares === false && actionsOf(world.entity(row.entity)).includes("SHARE");
      return [
        ...refusalsOfOwner(rights, { ...row, ownerId: change.ownerId }),
        ...unless(!isCycle, "BAD_USER_INPUT"),
        ...unless(!endsShares || rights.can("SHARE", row), "FORBIDDEN"),
      ];
    }
    case "share":
    case "unshare": {
      if (!rights.can("SHARE", row)) return [{ code: "FORBIDDEN" }];
      const belongs = world.possibleGrantees(row.organizationId).some(({ id }) => id === change.granteeId);
      if (change.kind === "unshare") return [];
      return [...unless(belongs, outsiderErrorCode(rights, change.granteeId)), ...refusalsOfTerms(rights, row, change)];
    }
    case "transition": {
      const workflow = world.workflows.find(({ name }) => name === change.workflow);
      if (!rights.canPerform(row, workflow, change.transition)) return [{ code: "FORBIDDEN" }];
      const { from } = workflow.transitions.find(({ name }) => name === change.transition);
      return unless(from.includes(world.stepOf(row, workflow)), "CONFLICT");
    }
  }
}

/** Moving a child takes Edit under its new parent too, and must not turn an access that ends into a lasting one. */
function refusalsToMove(rights: Rights, row: Row, values: Values): Refusal[] {
  const { world } = rights;
  if (!world.parentOf(row)) return [];
  const moved = world.underParent({ ...row, values: { ...row.values, ...values } });
  return unless(rights.can("EDIT", moved) && (rights.viewsForGood(row) || !rights.viewsForGood(moved)), "FORBIDDEN");
}

function refusalsOfTerms(rights: Rights, row: Row, change: Share): Refusal[] {
  if (change.expiresAt === PAST) return [{ code: "BAD_USER_INPUT", field: "expiresAt" }];
  const terms = termsAfter(row, change);
  if (row.granteeIds.includes(change.granteeId) && isDeepStrictEqual(terms, termsOf(row, change.granteeId))) return [];
  const holdsEdit = !terms.allowsEdit || rights.reachesByLevel("EDIT", row);
  return unless(holdsEdit && !gainsByOwnShare(rights, row, change.granteeId, terms.allowsEdit), "FORBIDDEN");
}

function isInUse({ world }: Rights, row: Row) {
  const needs = (other: Row) => other.ownerId === row.id || linked(other, "businessUnits").includes(row.id);
  return row.entity === "BusinessUnit" && world.all().some(needs);
}

function refusalsToCreate(rights: Rights, change: Create): Refusal[] {
  const { world } = rights;
  const row = newRow(world, withDefaults(rights, change));
  const entity = world.entity(row.entity);
  // A viewer without any Create is told that first, whatever the parent.
  if (entity.parent && !rights.can("VIEW", world.parentOf(row))) return unless(false, "NOT_FOUND", "FORBIDDEN");
  const lacksOwner =
    actionsOf(entity).includes("ASSIGN") && !["User", "BusinessUnit"].includes(row.entity) && !row.ownerId;
  if (lacksOwner || (entity.ownershipType !== "NONE" && !row.organizationId))
    return unless(false, "BAD_USER_INPUT", "FORBIDDEN");
  // A default owner that is not valid there counts as a missing owner.
  const misfits = refusalsOfOwner(rights, row);
  if (!rights.can("CREATE", row)) return [{ code: "FORBIDDEN" }, ...(change.ownerId ? [] : misfits)];
  return [
    ...misfits,
    ...refusalsOfValues(rights, row, change.values, (field) => rights.canOnField("CREATE", row, field)),
  ];
}

/** The error code for an owner or grantee who does not belong to the record's organization. */
const outsiderErrorCode = (rights: Rights, id: string) =>
  rights.can("VIEW", rights.world.row(id)) ? "BAD_USER_INPUT" : "NOT_FOUND";

function refusalsOfOwner(rights: Rights, { entity, organizationId, ownerId }: Row) {
  const { world } = rights;
  if (!ownerId || !actionsOf(world.entity(entity)).includes("ASSIGN")) return [];
  const belongs = world.possibleOwners(entity, organizationId).some(({ id }) => id === ownerId);
  return unless(belongs, outsiderErrorCode(rights, ownerId));
}

function refusalsOfValues(rights: Rights, row: Row, values: Values, mayWrite: (field: Field) => boolean): Refusal[] {
  const { world } = rights;
  const entity = world.entity(row.entity);
  const named = entity.fields.filter(({ name }) => name in values);
  const refuse = (code: Refusal["code"], field: Field) => ({ code, field: inputName(entity, field) });
  // Naming a field that the viewer may not write is refused whatever the value is.
  const forbidden = named.filter((field) => !mayWrite(field));
  if (forbidden.length > 0) return forbidden.map((field) => refuse("FORBIDDEN", field));

  return named.flatMap((field) => {
    if (field.name === "members") return refusalsOfMembers(rights, row, values.members as string[]);
    if (field.isList) return refusalsOfUnits(rights, row, values[field.name] as string[]);
    if (field.required && values[field.name] === null) return [refuse("BAD_USER_INPUT", field)];
    if (field.type !== "REFERENCE" || values[field.name] === null) return [];
    const target = world.row(values[field.name]);
    if (!rights.can("VIEW", target)) return [{ code: "NOT_FOUND" as const }];
    return [null, row.organizationId].includes(target.organizationId) ? [] : [refuse("BAD_USER_INPUT", field)];
  });
}

/** Joining or leaving a unit takes Edit on it. */
function refusalsOfUnits(rights: Rights, user: Row, wanted: string[]) {
  const can = (action: "VIEW" | "EDIT") => (id: string) => rights.can(action, rights.world.row(id));
  if (!wanted.every(can("VIEW"))) return unless(false, "NOT_FOUND");
  const seen = linked(user, "businessUnits").filter(can("VIEW"));
  const changed = [...wanted, ...seen].filter((id) => wanted.includes(id) !== seen.includes(id));
  return unless(changed.every(can("EDIT")), "FORBIDDEN");
}

/** Only someone who could gain nothing by it may add themselves to a team that exists. */
function refusalsOfMembers(rights: Rights, team: Row, wanted: string[]) {
  const { world, userId } = rights;
  if (!wanted.every((id) => rights.can("VIEW", world.row(id)))) return unless(false, "NOT_FOUND");
  const belong = wanted.every((id) => linked(world.row(id), "organizations").includes(team.organizationId));
  const joins = team.id !== "" && wanted.includes(userId) && !linked(team, "members").includes(userId);
  const mayJoin = () =>
    rights.roles.some(({ isAdministrator }) => isAdministrator) ||
    (team.organizationId === rights.organizationId && !gainsByShares(rights));
  return [...unless(belong, "BAD_USER_INPUT"), ...unless(!joins || mayJoin(), "FORBIDDEN")];
}

function withDefaults(rights: Rights, change: Create): Create {
  const { world, user } = rights;
  const { ownershipType } = world.entity(change.entity);
  if (ownershipType === "NONE") return change;
  const here = world.row(rights.organizationId);
  const organizationId = change.organizationId ?? (here.values.isGlobal ? undefined : here.id);
  const units = linked(user, "businessUnits").filter((id) => world.row(id).organizationId === organizationId);
  const onlyUnit = units.length === 1 && !isDirectory(change.entity) ? units[0] : undefined;
  return { ...change, organizationId, ownerId: change.ownerId ?? (ownershipType === "USER" ? user.id : onlyUnit) };
}

/** The actual effect of an allowed change: defaults are filled in, and references to hidden records are kept. */
export function effectOf(rights: Rights, change: Change): Change {
  if (change.kind === "create") return withDefaults(rights, change);
  if (change.kind !== "update") return change;
  const { world } = rights;
  const list = ["businessUnits", "members"].find((name) => name in change.values);
  if (list) {
    const hidden = linked(world.row(change.id), list).filter((id) => !rights.can("VIEW", world.row(id)));
    return { ...change, values: { [list]: [...(change.values[list] as string[]), ...hidden] } };
  }
  const keeps = ([name, value]: [string, unknown]) => {
    const target = world.row(world.row(change.id).values[name]);
    return value === null && target && !rights.can("VIEW", target);
  };
  return { ...change, values: Object.fromEntries(Object.entries(change.values).filter((entry) => !keeps(entry))) };
}
