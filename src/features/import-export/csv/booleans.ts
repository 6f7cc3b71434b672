import { Unreadable } from "./errors.js";

const TRUE =
  "true t yes y 1 -1 1.0 on x ✓ ✔ checked wahr ja j vrai oui verdadero sí si sì vero verdadeiro sim waar sant";
const FALSE = "false f no n 0 0.0 off unchecked falsch nein faux non falso não nao onwaar nee nej falskt";

const BOOLEANS = new Map([
  ...TRUE.split(" ").map((word) => [word, true] as const),
  ...FALSE.split(" ").map((word) => [word, false] as const),
]);

export function readBoolean(text: string): boolean | Unreadable {
  return (
    BOOLEANS.get(text.toLowerCase()) ?? new Unreadable("is not a yes or no. Write true or false, yes or no, 1 or 0.")
  );
}
