import { useState } from "react";
import type { ApiError } from "../../api/client.js";
import { inWords } from "../../components/words.js";
import { useSession } from "../../session/session.js";
import type { Entity, Field } from "../data/entity.js";
import { fieldAtFault, type Values } from "../data/operations.js";
import type { InputProps } from "./field-input.js";
import { fromText, toText } from "./format.js";

export interface Draft {
  isDirty: boolean;
  inputProps(field: Field): Pick<InputProps, "value" | "onChange" | "error">;
  /** The values of these fields. Undefined if any has a problem, which then shows at its input. */
  check(fields: readonly Field[]): Values | undefined;
  /** The fields that the user has changed. */
  changed: Field[];
  /** Shows the server's error at its field. */
  showError(error: ApiError): void;
}

/** What is typed into a form, on top of the `saved` values. A field that nobody has typed in follows those as they change. */
export function useDraft(entity: Entity, saved: Values): Draft {
  const { settings } = useSession().viewer;
  const [typed, setTyped] = useState<ReadonlyMap<string, string>>(new Map());
  const [problems, setProblems] = useState<ReadonlyMap<string, string>>(new Map());
  const savedText = ({ name, type }: Field): string =>
    toText(type, Object.hasOwn(saved, name) ? saved[name] : null, settings);
  const textOf = (field: Field): string => typed.get(field.name) ?? savedText(field);
  const changed = entity.fields.filter((field) => textOf(field) !== savedText(field));
  return {
    changed,
    isDirty: changed.length > 0,
    inputProps: (field) => ({
      value: textOf(field),
      error: problems.get(field.name),
      onChange(text) {
        setTyped((before) => new Map(before).set(field.name, text));
        setProblems((before) => new Map([...before].filter(([name]) => name !== field.name)));
      },
    }),
    check(fields) {
      const values: Values = {};
      const found = new Map<string, string>();
      for (const field of fields) {
        const parsed = fromText(field.type, textOf(field), settings);
        if ("problem" in parsed) found.set(field.name, parsed.problem);
        else if (parsed.value === null && field.required) found.set(field.name, "This is required.");
        else values[field.name] = parsed.value;
      }
      setProblems(found);
      if (found.size > 0) focusFirstProblem();
      return found.size > 0 ? undefined : values;
    },
    showError({ field: name, message }) {
      const field = fieldAtFault(entity, name);
      if (!field) return;
      // The server's message starts with the input's name in the API, and the form has a label for that.
      const text = message.startsWith(`${name} `) ? inWords(field.name) + message.slice(name?.length) : message;
      setProblems(new Map([[field.name, text]]));
      focusFirstProblem();
    },
  };
}

/** In a long form, the field at fault may be out of sight. */
function focusFirstProblem(): void {
  setTimeout(() => document.querySelector<HTMLElement>("[role=dialog] [aria-invalid=true]")?.focus());
}
