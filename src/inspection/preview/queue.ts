import type { Level } from "../../access/levels.js";
import { raw, type Sql, sql, TRUE, uuid } from "../../database/sql.js";
import type { Candidate, Candidates } from "./candidates.js";
import { changesAt } from "./cells.js";
import type { ReachedUnits } from "./reached-units.js";
import { levelsOf, type Subject } from "./subjects.js";

export type Start = readonly [username: string, organizationId: string];

interface Waiting {
  candidate: Candidate;
  /** How many rows to expect of it. With none, it can give none. */
  rows: number;
}

const MAX_READ = 4000;
const MAX_GROWTH = 8;

/** The first condition lets the index on usernames start there. */
const from = ([username, organizationId]: Start, operator: ">" | ">="): Sql =>
  sql`u.username >= ${username} and (u.username, o.id) ${raw(operator)} (${username}, ${uuid(organizationId)})`;

const subjectsOf = ({ subjects }: Candidate): Subject[] => [...subjects.values()].flat();

/**
 * Hands out the candidates in order. It passes over those from whom no record can stand where the change bears on it,
 * such as a user with no unit below when Business Unit becomes Division, so that nothing is counted for them.
 */
export class Queue {
  private readonly waiting: Waiting[] = [];
  /** Null once all have been read. */
  private where: Sql | null;
  private readonly seen = { candidates: 0, rows: 0 };

  constructor(
    private readonly candidates: Candidates,
    private readonly reached: ReachedUnits,
    start?: Start,
  ) {
    this.where = start ? from(start, ">=") : TRUE;
  }

  /** As many as are expected to make so many rows. Empty at the end. */
  async take(rows: number): Promise<Candidate[]> {
    const taken: Candidate[] = [];
    for (let missing = rows; missing > 0 && taken.length < MAX_READ;) {
      const next = this.waiting.shift();
      if (next) {
        taken.push(next.candidate);
        missing -= next.rows;
      } else if (this.where) await this.read(this.where, missing);
      else break;
    }
    return taken;
  }

  /** Aims a little beyond the missing rows, at the rate of those read so far. */
  private async read(where: Sql, missing: number): Promise<void> {
    const { seen } = this;
    const expected = seen.candidates === 0 ? missing : (1.25 * missing * seen.candidates) / seen.rows;
    const limit = Math.ceil(Math.min(expected, Math.max(missing, MAX_GROWTH * seen.candidates), MAX_READ)) + 1;
    const read = await this.candidates.read(where, limit);
    const last = read.length === limit ? read.at(-1) : undefined;
    this.where = last ? from([last.username, last.organizationId], ">") : null;
    const screened = await this.screen(read);
    this.waiting.push(...screened.filter(({ rows }) => rows > 0));
    seen.candidates += read.length;
    seen.rows += screened.reduce((sum, { rows }) => sum + rows, 0);
  }

  private async screen(read: readonly Candidate[]): Promise<Waiting[]> {
    const still = read.filter(({ movement }) => movement === "nothing");
    const subjects = [...new Set(still.flatMap(subjectsOf))];
    const reachOf = await this.reached.from(
      still.map(({ before }) => before.unitIds),
      subjects.flatMap(({ before, after }) => [before, after].flatMap(levelsOf)),
    );
    return read.map((candidate) => {
      // A move changes few of the subjects that it may, and each batch costs two statements for each entity.
      if (candidate.movement !== "nothing") return { candidate, rows: Math.min(1, candidate.subjects.size) };
      const levels = [
        ...new Set<Level>(reachOf(candidate.before.unitIds).values()),
        "USER",
        "ORGANIZATION",
        "GLOBAL",
      ] as const;
      const changing = subjectsOf(candidate).filter((subject) => levels.some((level) => changesAt(subject, level)));
      return { candidate, rows: changing.length };
    });
  }
}
