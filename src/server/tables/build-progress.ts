import type { Queryable } from "../../database/database.js";
import { sql } from "../../database/sql.js";

const INTERVAL_MS = 10_000;

interface Build {
  name: string;
  phase: string;
  percent: number | null;
  /** The process whose transaction the build is waiting for. */
  blocker: number | null;
}

/** One line for each index that is being built concurrently in this database. */
export async function describeBuilds(db: Queryable): Promise<string[]> {
  const builds = await db.query<Build>(sql`
    select c.relname as name, phase, nullif(current_locker_pid, 0)::int as blocker,
      coalesce(100 * tuples_done / nullif(tuples_total, 0), 100 * blocks_done / nullif(blocks_total, 0))::int as percent
    from pg_stat_progress_create_index p join pg_class c on c.oid = p.index_relid where datname = current_database()`);
  return builds.map(({ name, phase, percent, blocker }) => {
    const done = percent === null ? "" : `, ${percent}%`;
    const detail = phase.startsWith("waiting") && blocker !== null ? `, of the process ${blocker}` : done;
    return `still building the index ${name}: ${phase}${detail}`;
  });
}

/** While `work` runs, reports now and then how far an index has come, since one can take minutes. */
export async function reportingBuilds<T>(db: Queryable, report: (line: string) => void, work: Promise<T>): Promise<T> {
  const reportAll = (lines: string[]): void => lines.forEach((line) => report(line));
  // If the database is out of reach, `work` fails too and says why.
  const timer = setInterval(() => void describeBuilds(db).then(reportAll, () => undefined), INTERVAL_MS);
  try {
    return await work;
  } finally {
    clearInterval(timer);
  }
}
