import { PAST } from "../support/shares.js";
import type { Change } from "./changes.js";
import { RandomChanges } from "./random-changes.js";
import { possibleValues } from "./random-values.js";
import type { Random } from "./random.js";
import type { Rights } from "./rights.js";
import { SettledRights } from "./settled-rights.js";
import { seenValue, visibleRows } from "./expected-records.js";
import { type Refusal, refusals } from "./expected-writes.js";
import { linked, type Row } from "./world.js";

type Aim = (change: Change, reasons: Refusal[]) => boolean;

/** The outcomes to generate attempts for. Purely random attempts would nearly all be forbidden. */
const AIMS: Aim[] = [
  ...["create", "create", "update", "update", "delete", "assign", "share", "transition", "settings"].flatMap(
    (kind): Aim[] => [
      (change, reasons) => change.kind === kind && reasons.length === 0,
      (change, reasons) => change.kind === kind && reasons.length > 0,
    ],
  ),
  ...["NOT_FOUND", "BAD_USER_INPUT", "BAD_USER_INPUT", "CONFLICT", "CONFLICT"].map(
    (wanted): Aim =>
      (_, reasons) =>
        reasons.length > 0 && reasons.every(({ code }) => code === wanted),
  ),
  ...Array(3).fill((_, reasons) => reasons.some(({ code, field }) => code === "FORBIDDEN" && field)),
];

/** A write for the viewer to try: allowed, forbidden or mistaken. Saving a role is left to delegation.test.ts. */
export function randomAttempt(viewer: Rights, random: Random): Change {
  const rights = SettledRights.of(viewer);
  const { world } = rights;
  const changes = new RandomChanges(world, random);
  const rows = (random.chance(0.85) ? visibleRows(rights) : world.all()).filter(({ entity }) => entity !== "Role");
  const aim = random.pick(AIMS);
  for (let tries = 0; ; tries++) {
    const row = random.chance(0.04) ? rights.user : random.pick(rows);
    const deletesUnit = row.entity === "BusinessUnit" && random.chance(0.2);
    const valid: Change = deletesUnit ? { kind: "delete", id: row.id } : changes.about(row);
    const change = valid && varied(rights, random, row, valid);
    if (change && (tries > 400 || aim(change, refusals(rights, change)))) return change;
  }
}

function varied(rights: Rights, random: Random, row: Row, change: Change): Change {
  const { world } = rights;
  const isMistaken = random.chance(0.2);
  const anyOwner = () =>
    random.pick(world.all(world.entity(row.entity).ownershipType === "USER" ? "User" : "BusinessUnit")).id;
  switch (change.kind) {
    case "create": {
      const kept = Object.entries(change.values).filter(
        ([name]) => world.field(row.entity, name).required || random.chance(0.25),
      );
      const ownerId = change.ownerId && isMistaken ? anyOwner() : change.ownerId;
      return {
        ...change,
        values: Object.fromEntries(kept),
        ownerId: random.chance(0.3) ? undefined : ownerId,
        organizationId: random.chance(0.3) ? undefined : change.organizationId,
      };
    }
    case "update": {
      if (row.entity === "User" && random.chance(0.4)) return withUnitToggled(rights, random, row);
      if (row.entity === "Team") return "members" in change.values ? withMemberToggled(rights, random, row) : change;
      // Changing another user's email also depends on who has more permissions, which delegation.test.ts covers.
      if (row.entity === "User" && row.id !== rights.userId && "email" in change.values) return undefined;
      const field = random.pick(
        world.entity(row.entity).fields.filter(({ target }) => target && !["User", "Role"].includes(row.entity)),
      );
      if (!field || !random.chance(0.4)) return change;
      return {
        ...change,
        values: { [field.name]: random.chance(0.3) ? null : (random.pick(possibleValues(world, field)) ?? null) },
      };
    }
    case "assign":
      return isMistaken ? { ...change, ownerId: anyOwner() } : change;
    case "share":
      if (row.granteeIds.length > 0 && random.chance(0.5))
        return { ...change, kind: "unshare", granteeId: row.granteeIds[0] };
      if (!isMistaken) return change;
      if (random.chance(0.3)) return { ...change, expiresAt: PAST };
      return { ...change, granteeId: random.chance(0.5) ? row.id : random.pick(world.all("BusinessUnit")).id };
    case "transition": {
      const { transitions } = world.workflows.find(({ name }) => name === change.workflow);
      return random.chance(0.4) ? { ...change, transition: random.pick(transitions).name } : change;
    }
    default:
      return change;
  }
}

/** Sends the members that the viewer sees in the team, with one more or one less. That is often the viewer. */
export function withMemberToggled(rights: Rights, random: Random, team: Row): Change {
  const seen = (seenValue(rights, team, rights.world.field("Team", "members")) ?? []) as string[];
  const userId = random.chance(0.4) ? rights.userId : random.pick(rights.world.all("User")).id;
  const members = seen.includes(userId) ? seen.filter((id) => id !== userId) : [...seen, userId];
  return { kind: "update", id: team.id, values: { members } };
}

/** Sends the units that the viewer sees the user in, with one more or one less. */
function withUnitToggled(rights: Rights, random: Random, user: Row): Change {
  const { world } = rights;
  const seen = (seenValue(rights, user, world.field("User", "businessUnits")) ?? []) as string[];
  const unit = random.pick(linked(user, "organizations").flatMap((id) => world.unitsIn(id)));
  const businessUnits = seen.includes(unit?.id) ? seen.filter((id) => id !== unit.id) : [...seen, unit?.id];
  return unit && { kind: "update", id: user.id, values: { businessUnits } };
}
