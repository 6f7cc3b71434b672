import { Anchor, Badge } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import { Link } from "react-router";
import { HiddenValue } from "../../components/hidden-value.js";
import { Muted } from "../../components/panel.js";
import { inWords } from "../../components/words.js";
import { useSession } from "../../session/session.js";
import type { Field, Workflow } from "../data/entity.js";
import type { Value } from "../data/operations.js";
import type { Row } from "../data/rows.js";
import type { Titled, Titles } from "../data/titles.js";
import { formatValue } from "./format.js";

export function TitleLink({ titled: { title, to }, isBold }: { titled: Titled; isBold?: boolean }): ReactNode {
  if (!to) return title;
  return (
    <Anchor component={Link} to={to} inherit fw={isBold ? 600 : undefined}>
      {title}
    </Anchor>
  );
}

/** A value that is not null. `titles` is undefined while they load. */
export function ValueText(props: { type: Field["type"]; value: NonNullable<Value>; titles?: Titles }): ReactNode {
  const { type, value, titles } = props;
  const { settings } = useSession().viewer;
  if (type !== "REFERENCE") return formatValue(type, value, settings);
  const titled = titles?.[String(value)];
  return titled ? <TitleLink titled={titled} /> : <Muted>{titles ? "Hidden or deleted" : "…"}</Muted>;
}

/** One of a record's values. `empty` stands for null, unless the field is hidden. */
export function FieldValue({ row, field, empty }: { row: Row; field: Field; empty?: ReactNode }): ReactNode {
  if (row.access.hiddenFields.includes(field.name)) return <HiddenValue />;
  const value = row.values[field.name] ?? null;
  return value === null ? empty : <ValueText type={field.type} value={value} titles={row.titles} />;
}

export function StepBadge({ row, workflow }: { row: Row; workflow: Workflow }): ReactElement {
  const step = row.workflows.find((state) => state.workflow === workflow.name)?.step;
  if (step === undefined) return <HiddenValue />;
  return (
    <Badge color={step === workflow.steps[0] ? "gray" : undefined} miw="max-content">
      {inWords(step)}
    </Badge>
  );
}
