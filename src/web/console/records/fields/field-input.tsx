import { Select, Textarea, TextInput } from "@mantine/core";
import type { ReactElement, SyntheticEvent } from "react";
import { useSession } from "../../session/session.js";
import type { Field } from "../data/entity.js";
import { INCOMPLETE } from "./format.js";
import { ReferenceSelect } from "./reference-select.js";

export interface InputProps {
  label: string;
  /** The value as `toText` gives it. */
  value: string;
  onChange: (text: string) => void;
  error?: string;
  required?: boolean;
  disabled?: boolean;
  "data-autofocus"?: boolean;
}

export type InputField = Pick<Field, "type" | "options" | "target"> & {
  /** For a reference: only this organization's records are offered. */
  organizationId?: string | null;
  optionLabel?: (option: string) => string;
};

const YES_OR_NO = [
  { value: "true", label: "Yes" },
  { value: "false", label: "No" },
];

/** The input that suits a field's type. */
export function FieldInput({ field, ...props }: InputProps & { field: InputField }): ReactElement {
  const { timeZone } = useSession().viewer.settings;
  const { type, options, target, optionLabel = (option) => option } = field;
  const { label, value, onChange, required } = props;
  switch (type) {
    case "REFERENCE":
      return <ReferenceSelect {...props} target={target ?? ""} organizationId={field.organizationId} />;
    case "SELECT":
    case "BOOLEAN":
      return (
        <Select
          {...props}
          data={options?.map((option) => ({ value: option, label: optionLabel(option) })) ?? YES_OR_NO}
          searchable={(options?.length ?? 0) > 8}
          allowDeselect={false}
          clearable={!required}
          clearButtonProps={{ "aria-label": `Clear: ${label}`, "aria-hidden": false, tabIndex: 0 }}
          value={value || null}
          onChange={(option) => onChange(option ?? "")}
        />
      );
    case "TEXT":
      return (
        <Textarea {...props} rows={3} resize="vertical" onChange={(event) => onChange(event.currentTarget.value)} />
      );
    case "DATE":
    case "DATETIME": {
      // Typing a part of a date fires no change, so the input is also read after each key.
      const read = ({ currentTarget }: SyntheticEvent<HTMLInputElement>): void => {
        const text = currentTarget.validity.badInput ? INCOMPLETE : currentTarget.value;
        if (text !== value) onChange(text);
      };
      return (
        <TextInput
          {...props}
          type={type === "DATE" ? "date" : "datetime-local"}
          description={type === "DATETIME" && `Time zone: ${timeZone}`}
          inputWrapperOrder={["label", "input", "description", "error"]}
          value={value === INCOMPLETE ? "" : value}
          onChange={read}
          onKeyUp={read}
        />
      );
    }
    default:
      return (
        <TextInput
          {...props}
          autoComplete="off"
          inputMode={type === "STRING" ? undefined : "decimal"}
          onChange={(event) => onChange(event.currentTarget.value)}
        />
      );
  }
}
