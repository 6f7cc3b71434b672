const WIDTH = 30;

/** A progress bar that redraws one line. It prints nothing if the output is not a terminal. */
export class ProgressBar {
  private shown = "";

  constructor(private readonly output: Pick<NodeJS.WriteStream, "isTTY" | "write">) {}

  show(label: string, done: number, total: number): void {
    const share = total > 0 ? Math.min(1, done / total) : 0;
    const bar = "#".repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, "-");
    this.draw(`[${bar}] ${String(Math.floor(share * 100)).padStart(3)}% ${label}`);
  }

  clear(): void {
    this.draw("");
  }

  private draw(line: string): void {
    if (this.output.isTTY && line !== this.shown) this.output.write(`\r${line}\x1b[K`);
    this.shown = line;
  }
}
