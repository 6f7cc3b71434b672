import type { Session } from "../session/session.js";

/** Where an adopter's own entity is called Team, the built-in one has other names, which these pages do not know. */
export const hasTeams = ({ entities }: Session): boolean =>
  entities.some(({ name, isDirectory }) => name === "Team" && isDirectory);
