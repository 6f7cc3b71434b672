/** Counts rows as a spreadsheet would, for errors that are found before the delimiter is known. */
export class RowCounter {
  row = 1;
  private isQuoted = false;
  /** The last character that is not a space. Empty at the start of the file. */
  private previous = "";

  add(text: string): void {
    // Excel does not show a `sep=` line.
    if (this.previous === "" && /^"?sep=/i.test(text)) this.row--;
    for (const character of text) {
      if (character === '"') {
        // A quote opens only at the start of a cell, or as the second of a doubled quote.
        this.isQuoted = !this.isQuoted && /^[,;\t|^`"\r\n]?$/.test(this.previous);
      } else if (!this.isQuoted && (character === "\r" || (character === "\n" && this.previous !== "\r"))) this.row++;
      if (character !== " ") this.previous = character;
    }
  }
}
