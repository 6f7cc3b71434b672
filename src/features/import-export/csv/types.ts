import type { FieldType } from "../../../records/entities/entity.js";

/**
 * An empty cell is null. INTEGER is a safe integer, BOOLEAN a boolean, and the rest are strings: DECIMAL "-1234.50"
 * (places as written), DATE "2024-03-15", DATETIME "2024-03-15T09:30:00.000Z" (six places if it has microseconds).
 */
export type Cell = string | number | boolean | null;

/** What a header stands for. Two headers that give the same `name` are refused as duplicates. */
export interface CsvField {
  name: string;
  type: FieldType;
  /** A birth date with a two-digit year is never in the future, and a number in percent may carry the % sign. */
  meaning?: "birth date" | "percent";
}

export interface CsvColumn<Field extends CsvField = CsvField> {
  /** As the file spells it, trimmed. */
  header: string;
  /** Position in the file, from 0. */
  index: number;
  field: Field;
}
