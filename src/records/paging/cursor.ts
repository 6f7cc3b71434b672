import type { Value } from "../entities/entity.js";
import { AmbitError, badInput } from "../../errors.js";
import { isId } from "../ids.js";
import type { SortKey } from "../sql/keyset.js";
import { parseTyped } from "../values.js";

// A cursor holds the sort keys as the viewer saw them, so it reveals nothing hidden, and it still works after its
// record is deleted.

function signature(list: string, keys: readonly SortKey[]): string {
  return `${list}:${keys.map(({ name, descending }) => (descending ? "-" : "") + name).join()}`;
}

export function encodeCursor(list: string, keys: readonly SortKey[], position: readonly Value[]): string {
  return Buffer.from(JSON.stringify([signature(list, keys), ...position])).toString("base64url");
}

export function decodeCursor(list: string, keys: readonly SortKey[], cursor: string, argument: string): Value[] {
  try {
    const decoded: unknown = JSON.parse(Buffer.from(cursor, "base64url").toString());
    if (Array.isArray(decoded) && decoded[0] === signature(list, keys) && decoded.length === keys.length + 1) {
      const position = keys.map(({ type }, index) =>
        decoded[index + 1] === null ? null : parseTyped(type, decoded[index + 1], argument),
      );
      if (keys.every(({ type }, index) => type !== "REFERENCE" || isId(position[index]))) return position;
    }
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof AmbitError)) throw error;
  }
  throw badInput(argument, `${argument} must be a cursor from this list, taken with the same order.`);
}
