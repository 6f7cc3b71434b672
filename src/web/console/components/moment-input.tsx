import { TextInput, type TextInputProps } from "@mantine/core";
import { DateTime } from "luxon";
import type { ReactElement } from "react";
import { useSession } from "../session/session.js";

type Props = Omit<TextInputProps, "value" | "onChange"> & { value: string; onChange: (moment: string) => void };

/** A date and a time in the viewer's time zone, which need not be the browser's. The value is ISO 8601, or empty. */
export function MomentInput({ value, onChange, ...props }: Props): ReactElement {
  const zone = useSession().viewer.settings.timeZone;
  return (
    <TextInput
      {...props}
      type="datetime-local"
      title={`In the time zone ${zone}`}
      value={value && DateTime.fromISO(value, { zone }).toFormat("yyyy-MM-dd'T'HH:mm")}
      onChange={({ target }) => onChange(DateTime.fromISO(target.value, { zone }).toUTC().toISO() ?? "")}
    />
  );
}
