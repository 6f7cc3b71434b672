import type { Field } from "../../records/entities/entity.js";
import type { CsvField } from "./csv/index.js";

const BIRTH_DATE =
  /^(?!next|upcoming).*(?:birth_?(?:day|date)|date_?of_?birth|geburts(?:tag|datum))$|^(?:dob|born(?:_?on)?)$/i;
const PERCENT = /(?:^p|_p|P)(?:ercent(?:age)?|ct)(?![a-z])/;

/** Whether a field holds a birth date or a percentage. Custom fields declare only a type, so the name is used too. */
export function meaningOf({ name, type, min, max }: Field): CsvField["meaning"] {
  if (type === "DATE" && BIRTH_DATE.test(name)) return "birth date";
  const isNumber = type === "INTEGER" || type === "DECIMAL";
  return isNumber && ((min === 0 && max === 100) || PERCENT.test(name)) ? "percent" : undefined;
}
