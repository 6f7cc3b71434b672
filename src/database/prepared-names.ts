/** Each prepared statement takes memory in every PostgreSQL backend, so their number is bounded. */
const MAX_NAMES = 300;
const MIN_ROUND_MS = 10 * 60 * 1000;

/**
 * Gives names to the statements that are to be prepared. When all names are taken, it starts over, at most every ten
 * minutes, so that statements that are no longer used do not crowd out current ones.
 */
export class PreparedNames {
  private readonly names = new Map<string, string>();
  private issued = 0;
  private roundStart: number;

  /** `onStartOver` must retire the connections that hold the old statements. */
  constructor(
    private readonly onStartOver: () => void,
    private readonly now = (): number => performance.now(),
  ) {
    this.roundStart = now();
  }

  /** Undefined where there is no room, and the statement runs unprepared. */
  of(text: string): string | undefined {
    const known = this.names.get(text);
    if (known !== undefined) return known;
    if (this.names.size >= MAX_NAMES) {
      if (this.now() - this.roundStart < MIN_ROUND_MS) return undefined;
      this.roundStart = this.now();
      this.names.clear();
      this.onStartOver();
    }
    const name = `ambit_${this.issued++}`;
    this.names.set(text, name);
    return name;
  }
}
