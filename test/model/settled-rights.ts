import type { Action } from "../generated/graphql.js";
import { Rights } from "./rights.js";
import type { Row } from "./world.js";

/**
 * The same rights, for a world that does not change while they are asked. It remembers its answers, since some tests ask
 * about every field of every record, and each such question starts with the same ones about the record.
 */
export class SettledRights extends Rights {
  private readonly answers = new Map<Action, Map<Row, boolean>>();
  private knownRoles?: Rights["roles"];
  private knownUnitIds?: string[];
  private knownTeamIds?: string[];

  static of({ world, userId, organizationId }: Rights) {
    return new SettledRights(world, userId, organizationId);
  }

  override get roles() {
    return (this.knownRoles ??= super.roles);
  }

  override get unitIds() {
    return (this.knownUnitIds ??= super.unitIds);
  }

  override get teamIds() {
    return (this.knownTeamIds ??= super.teamIds);
  }

  override can(action: Action, row: Row | undefined) {
    if (!this.answers.has(action)) this.answers.set(action, new Map());
    const byRow = this.answers.get(action);
    if (!byRow.has(row)) byRow.set(row, super.can(action, row));
    return byRow.get(row);
  }
}
