import { LATER } from "../support/shares.js";
import type { Change, Create, Share } from "./changes.js";
import { randomGrants } from "./random-roles.js";
import { plainFields, randomValues } from "./random-values.js";
import type { Random } from "./random.js";
import { actionsOf, isDirectory, linked, type Row, type World } from "./world.js";

const ids = (rows: Row[]) => rows.map(({ id }) => id);

/** Generates valid changes, which an administrator can always make. A method returns undefined if there is none. */
export class RandomChanges {
  constructor(
    private readonly world: World,
    private readonly random: Random,
  ) {}

  /** For CRM and custom entities, units and teams. */
  create(entity: string, organizationId = this.random.pick(this.world.all("Organization")).id): Create | undefined {
    const { world, random } = this;
    const definition = world.entity(entity);
    if (definition.ownershipType === "NONE") organizationId = undefined;
    const ownerId = random.pick(world.possibleOwners(entity, organizationId))?.id;
    const isRoot = entity === "BusinessUnit" && (!ownerId || random.chance(0.25));
    if (!ownerId && !isRoot && actionsOf(definition).includes("ASSIGN")) return undefined;
    const values = randomValues(world, random, plainFields(world, entity), organizationId);
    if (definition.parent) return values[definition.parent] ? { kind: "create", entity, values } : undefined;
    if (entity === "Team") values.members = this.membersFor(organizationId);
    return { kind: "create", entity, values, organizationId, ownerId: isRoot ? undefined : ownerId };
  }

  update(
    row: Row,
    fields = this.random.sample(plainFields(this.world, row.entity), this.random.between(1, 2)),
  ): Change {
    return { kind: "update", id: row.id, values: randomValues(this.world, this.random, fields, row.organizationId) };
  }

  settings(user: Row): Change {
    const field = this.world.field("User", this.random.pick(["locale", "timeZone"]));
    return { kind: "settings", id: user.id, values: randomValues(this.world, this.random, [field]) };
  }

  assign(row: Row): Change | undefined {
    const { world, random } = this;
    if (world.parentOf(row)) return undefined;
    const owners = ids(world.possibleOwners(row.entity, row.organizationId)).filter(
      (id) => id !== row.ownerId && !(row.entity === "BusinessUnit" && world.isWithin(id, row.id)),
    );
    const ownerId = random.pick(
      ["User", "BusinessUnit"].includes(row.entity) && row.ownerId ? [...owners, null] : owners,
    );
    const keepShares = row.granteeIds.length > 0 ? random.pick([undefined, true, false]) : undefined;
    return ownerId === undefined ? undefined : { kind: "assign", id: row.id, ownerId, keepShares };
  }

  share(row: Row): Share | undefined {
    const { world, random } = this;
    if (!actionsOf(world.entity(row.entity)).includes("SHARE")) return undefined;
    const pools = [
      ids(world.possibleGrantees(row.organizationId)),
      ids(world.teamsIn(row.organizationId)),
      row.granteeIds,
    ];
    const granteeId = random.pick(random.pick([pools[0], ...pools].filter(({ length }) => length > 0)));
    if (row.granteeIds.includes(granteeId) && random.chance(0.5)) return { kind: "unshare", id: row.id, granteeId };
    const actions = random.pick<Share["actions"]>([undefined, ["VIEW"], ["VIEW", "EDIT"], ["VIEW", "EDIT"]]);
    return { kind: "share", id: row.id, granteeId, actions, expiresAt: random.pick([undefined, null, LATER]) };
  }

  members(team: Row): Change {
    return { kind: "update", id: team.id, values: { members: this.membersFor(team.organizationId) } };
  }

  private membersFor(organizationId: string) {
    return ids(this.random.some(this.world.membersOf(organizationId), 0.5));
  }

  transition(row: Row): Change | undefined {
    const workflow = this.random.pick(this.world.workflowsOf(row.entity));
    const transition = this.random.pick(
      workflow?.transitions.filter(({ from }) => from.includes(this.world.stepOf(row, workflow))) ?? [],
    );
    return transition && { kind: "transition", id: row.id, workflow: workflow.name, transition: transition.name };
  }

  /** A random change to this record, or the creation of another in the same entity and organization. */
  about(row: Row): Change | undefined {
    const choices = [() => this.update(row), () => this.assign(row)];
    if (row.entity === "User") choices.push(() => this.settings(row));
    if (row.entity === "Team")
      choices.push(
        () => this.members(row),
        () => this.members(row),
        () => ({ kind: "delete", id: row.id }),
      );
    if (!isDirectory(row.entity) || row.entity === "BusinessUnit" || row.entity === "Team") {
      choices.push(() => this.create(row.entity, row.organizationId ?? undefined));
    }
    if (!isDirectory(row.entity)) {
      choices.push(
        () => this.share(row),
        () => this.transition(row),
        () => ({ kind: "delete", id: row.id }),
      );
    }
    return this.random.pick(choices)();
  }

  unitsFor(organizationIds: string[]) {
    const { world, random } = this;
    return organizationIds.flatMap((id) => ids(random.sample(world.unitsIn(id), random.pick([0, 1, 1, 1, 2]))));
  }

  roles() {
    const roles = this.world.all("Role").filter(({ grants }) => !grants.isAdministrator);
    return ids(this.random.sample(roles, this.random.pick([1, 1, 2, 2, 3])));
  }

  /** A change that affects access: to the unit tree, to a user's units or roles, to a role, or to a team's members. */
  reorganization(user: Row): Change | undefined {
    const { world, random } = this;
    const role = world.row(random.pick(linked(user, "roles")));
    const unit = random.pick(world.all("BusinessUnit"));
    const team = random.pick(linked(user, "organizations").flatMap((id) => world.teamsIn(id)));
    const update = (id: string, values = {}, grants = undefined): Change => ({ kind: "update", id, values, grants });
    return random.pick([
      () => this.assign(unit),
      () => this.assign(unit),
      () => update(user.id, { businessUnits: this.unitsFor(linked(user, "organizations")) }),
      () => update(user.id, { businessUnits: this.unitsFor(linked(user, "organizations")) }),
      () => team && this.members(team),
      () => update(user.id, { roles: this.roles() }),
      () => update(role.id, {}, randomGrants(world, random)),
      () => update(role.id, { onlyInOrganization: random.pick([null, ...linked(user, "organizations")]) }),
    ])();
  }
}
