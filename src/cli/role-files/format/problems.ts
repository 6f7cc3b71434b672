export interface Problem {
  /** Undefined where the cause is not in the file, as for a role that it lacks. */
  line?: number;
  message: string;
}

/** All that is wrong with a roles file, by line. */
export class RoleFileError extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    // A mistake under an anchor is found once for each alias, so duplicates are removed.
    const distinct = new Map(problems.map((problem) => [`${problem.line}: ${problem.message}`, problem]));
    super([...distinct.keys()].join("\n"));
    this.problems = [...distinct.values()].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  }
}

export const problemAt = (line: number | undefined, message: string): RoleFileError =>
  new RoleFileError([{ line, message }]);
