import type { Action } from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { inputName, lookupName, typeName } from "./names.js";
import {
  isDirectory,
  linked,
  type Permissions,
  type Row,
  type ShareTerms,
  termsOf,
  type Values,
  type World,
} from "./world.js";

export interface Create {
  kind: "create";
  entity: string;
  values: Values;
  ownerId?: string;
  organizationId?: string;
  grants?: Permissions;
  password?: string;
}

export interface Share {
  kind: "share" | "unshare";
  id: string;
  granteeId: string;
  actions?: Action[];
  expiresAt?: string | null;
}

/** The terms that the share will have: what the change leaves out stays as it is. */
export function termsAfter(row: Row, { granteeId, actions, expiresAt }: Share): ShareTerms {
  const old = termsOf(row, granteeId);
  return {
    allowsEdit: actions?.includes("EDIT") ?? old.allowsEdit,
    expiresAt: expiresAt === undefined ? old.expiresAt : expiresAt,
  };
}

/** One mutation, which can be sent to the server and applied to the model. */
export type Change =
  | Create
  | { kind: "update"; id: string; values: Values; grants?: Permissions }
  | { kind: "settings"; id: string; values: Values }
  | { kind: "delete"; id: string }
  | { kind: "assign"; id: string; ownerId: string | null; keepShares?: boolean }
  | Share
  | { kind: "transition"; id: string; workflow: string; transition: string };

/** The record that a creation would store, given its owner and organization. */
export function newRow(world: World, { entity, values, ownerId, organizationId, grants }: Create, id = ""): Row {
  const { fields, ownershipType } = world.entity(entity);
  const blank = Object.fromEntries(fields.map(({ name, isList }) => [name, isList ? [] : null]));
  const defaults = {
    Organization: { isGlobal: false, enabled: true, locale: "en-US", timeZone: "UTC" },
    User: { enabled: true, organizations: [organizationId] },
  }[entity];
  return world.underParent({
    id,
    entity,
    grants,
    granteeIds: [],
    steps: {},
    values: { ...blank, ...defaults, ...values },
    organizationId: organizationId ?? null,
    ownerId: (ownershipType === "ORGANIZATION" ? organizationId : ownerId) ?? null,
  });
}

/** Makes the change in the model, with no check. `id` is for a new record. */
export function applyChange(world: World, change: Change, id?: string) {
  if (change.kind === "create") return void world.rows.set(id, newRow(world, change, id));
  const row = world.row(change.id);
  switch (change.kind) {
    case "update":
      row.grants = change.grants ?? row.grants;
      Object.assign(row.values, change.values);
      Object.assign(row, world.underParent(row));
      if (row.entity === "User") leaveTeams(world, row.id, linked(row, "organizations"));
      break;
    case "settings":
      Object.assign(row.values, change.values);
      break;
    case "assign":
      for (const moved of [row, ...world.childrenOf(row.id)]) moved.ownerId = change.ownerId;
      if (change.keepShares === false) row.granteeIds = [];
      break;
    case "share":
    case "unshare":
      if (change.kind === "share") row.shareTerms = { ...row.shareTerms, [change.granteeId]: termsAfter(row, change) };
      row.granteeIds = row.granteeIds.filter((granteeId) => granteeId !== change.granteeId);
      if (change.kind === "share") row.granteeIds.push(change.granteeId);
      break;
    case "transition": {
      const { transitions } = world.workflows.find(({ name }) => name === change.workflow);
      row.steps[change.workflow] = transitions.find(({ name }) => name === change.transition).to;
      break;
    }
    case "delete":
      deleteRow(world, row);
  }
}

function deleteRow(world: World, row: Row, withParent = false) {
  for (const child of world.childrenOf(row.id)) deleteRow(world, child, true);
  world.sortByAge();
  world.rows.delete(row.id);
  leaveTeams(world, row.id, []);
  world.rules = world.rules.filter(({ granteeId }) => granteeId !== row.id);
  const referrers = [];
  for (const other of world.all()) {
    other.granteeIds = other.granteeIds.filter((granteeId) => granteeId !== row.id);
    for (const field of Object.keys(other.values).filter((name) => other.values[name] === row.id)) {
      other.values[field] = null;
      referrers.push({ id: other.id, field });
    }
  }
  if (!isDirectory(row.entity)) world.deleted.set(row.id, { row, withParent, referrers });
}

function leaveTeams(world: World, userId: string, keptOrganizationIds: string[]) {
  for (const team of world.all("Team").filter(({ organizationId }) => !keptOrganizationIds.includes(organizationId))) {
    team.values.members = linked(team, "members").filter((id) => id !== userId);
  }
}

function mutationFor(world: World, change: Change) {
  const entity = world.entity(change.kind === "create" ? change.entity : world.row(change.id).entity);
  const type = typeName(entity);
  const id = ["ID!", "id" in change && change.id];
  const inputOf = (values: Values) => {
    const named = Object.entries(values).map(([name, value]) => [
      inputName(entity, world.field(entity.name, name)),
      value,
    ]);
    return entity.isCustom ? { values } : Object.fromEntries(named);
  };
  switch (change.kind) {
    case "create": {
      const { ownerId, organizationId, grants, password } = change;
      const input = { ...inputOf(change.values), ...grants, ownerId, organizationId, password };
      if (entity.isCustom) input.entity = entity.name;
      return [`create${type}`, { input: [`Create${type}Input!`, input] }, lookupName(entity)];
    }
    case "update": {
      const input = { ...inputOf(change.values), ...change.grants };
      return [`update${type}`, { id, input: [`Update${type}Input!`, input] }, lookupName(entity)];
    }
    case "settings":
      return ["updateUserSettings", { id, input: ["UserSettingsInput!", change.values] }, "user"];
    case "delete":
      return [`delete${type}`, { id }];
    case "assign":
      return [
        "assignRecord",
        { id, ownerId: ["ID", change.ownerId], keepShares: ["Boolean", change.keepShares] },
        "record",
      ];
    case "share": {
      const terms = { actions: ["[Action!]", change.actions], expiresAt: ["DateTime", change.expiresAt] };
      return ["shareRecord", { id, granteeId: ["ID!", change.granteeId], ...terms }, "record"];
    }
    case "unshare":
      return ["unshareRecord", { id, granteeId: ["ID!", change.granteeId] }, "record"];
    case "transition": {
      const names = { workflow: ["String!", change.workflow], transition: ["String!", change.transition] };
      return ["performTransition", { id, ...names }, "record"];
    }
  }
}

/** Sends the change. The payload's record comes back as `record`, with the fields in `selection`. */
export async function sendChange(client: Client, world: World, change: Change, selection?: string) {
  const [name, args, recordField] = mutationFor(world, change) as [string, Record<string, [string, unknown]>, string?];
  const entries = Object.entries(args);
  const { data, errors } = await client.send<{ payload: { id: string; record?: unknown } }, object>(
    `mutation (${entries.map(([key, [type]]) => `$${key}: ${type}`).join()}) {
      payload: ${name}(${entries.map(([key]) => `${key}: $${key}`).join()}) {
        id ${selection && recordField ? `record: ${recordField} { ${selection} }` : ""}
      }
    }`,
    Object.fromEntries(entries.map(([key, [, value]]) => [key, value])),
  );
  return { ...data?.payload, errors };
}

/** Makes a change that must succeed, on the server and in the model. Gives the record's id. */
export async function makeChange(client: Client, world: World, change: Change) {
  const { id, errors } = await sendChange(client, world, change);
  if (errors.length > 0) throw new Error(`${JSON.stringify(change)} failed: ${JSON.stringify(errors)}`);
  applyChange(world, change, id);
  return id;
}
