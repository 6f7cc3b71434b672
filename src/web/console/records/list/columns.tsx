import { Button, Checkbox, Popover, Stack } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { Columns3 } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import { Moment } from "../../components/expiry.js";
import { HiddenValue } from "../../components/hidden-value.js";
import { Muted } from "../../components/panel.js";
import { inWords } from "../../components/words.js";
import { useSession } from "../../session/session.js";
import { type Entity, type Field, isNumber, stepLabel } from "../data/entity.js";
import type { Row } from "../data/rows.js";
import { titleFieldsOf } from "../data/titles.js";
import { FieldValue, StepBadge, TitleLink } from "../fields/field-value.js";
import { recordPath } from "../paths.js";
import { ToolLabel } from "./tool-label.js";

export interface Column {
  key: string;
  label: string;
  /** What `orderBy` calls it. Left out where the list cannot be ordered by it. */
  order?: string;
  /** The field that it reads, if any. */
  field?: Field;
  isNumber?: boolean;
  cell(row: Row): ReactNode;
}

export function titleColumn(entity: Entity): Column {
  const fields = titleFieldsOf(entity);
  return {
    key: "title:",
    label: fields.length === 1 ? inWords(fields[0]!.name) : "Name",
    order: fields.at(-1)?.name,
    cell: ({ id, title, access }) => (
      <>
        <TitleLink titled={{ title, to: recordPath(entity.name, id) }} isBold />{" "}
        {fields.some(({ name }) => access.hiddenFields.includes(name)) && <HiddenValue />}
      </>
    ),
  };
}

/** All that a list can show beside the title. */
export function columnsOf(entity: Entity): Column[] {
  const hasOwner = entity.ownershipType === "USER" || entity.ownershipType === "BUSINESS_UNIT";
  const moment = (key: "createdAt" | "updatedAt", label: string): Column => ({
    key,
    label,
    order: key,
    cell: (row) => <Moment at={row[key]} />,
  });
  const owner: Column = { key: "owner", label: "Owner", order: "owner", cell: (row) => row.ownerName };
  const organization: Column = {
    key: "organization",
    label: "Organization",
    cell: (row) => row.organization?.name ?? <HiddenValue />,
  };
  return [
    ...entity.workflows.map((workflow): Column => ({
      key: `step:${workflow.name}`,
      label: stepLabel(entity, workflow),
      cell: (row) => <StepBadge row={row} workflow={workflow} />,
    })),
    ...entity.fields
      .filter(({ name }) => !entity.titleFields.includes(name))
      .map((field): Column => ({
        key: field.name,
        label: inWords(field.name),
        order: field.type === "TEXT" ? undefined : field.name,
        field,
        isNumber: isNumber(field),
        cell: (row) => <FieldValue row={row} field={field} empty={<Muted>–</Muted>} />,
      })),
    ...(hasOwner ? [owner] : []),
    ...(entity.ownershipType === "NONE" ? [] : [organization]),
    moment("createdAt", "Created"),
    moment("updatedAt", "Updated"),
  ];
}

/** The first few short values, the first reference, the step and the owner. */
export function usualColumns(entity: Entity, isGlobal: boolean, mostValues = 4): Column[] {
  const all = columnsOf(entity);
  const steps = all.filter(({ key }) => key.startsWith("step:")).slice(0, 1);
  const values = all.filter(
    ({ field }) => field && field.type !== "TEXT" && field.type !== "REFERENCE" && field.name !== "externalId",
  );
  const reference = all.find(({ field }) => field?.type === "REFERENCE");
  const chosen = [...[...steps, ...values].slice(0, mostValues), reference];
  if (values.length === 0) chosen.push(all.find(({ field }) => field?.type === "TEXT"));
  return all.filter(
    (column) => chosen.includes(column) || column.key === "owner" || (isGlobal && column.key === "organization"),
  );
}

/** The columns that this browser shows for the entity, and the menu that changes them. */
export function useColumns(entity: Entity): { columns: Column[]; menu: ReactElement } {
  const { isGlobal } = useSession().viewer.organization;
  const [saved, save] = useLocalStorage<string[] | undefined>({
    key: `ambit:columns:${entity.name}`,
    getInitialValueInEffect: false,
  });
  const all = columnsOf(entity);
  const keys = Array.isArray(saved) ? saved : usualColumns(entity, isGlobal).map(({ key }) => key);
  const menu = (
    <Popover position="bottom-end" shadow="md" trapFocus returnFocus>
      <Popover.Target>
        <Button variant="default" px="sm" aria-label="Columns">
          <ToolLabel icon={Columns3}>Columns</ToolLabel>
        </Button>
      </Popover.Target>
      <Popover.Dropdown mah={440} style={{ overflowY: "auto" }}>
        <Checkbox.Group aria-label="Columns" value={keys} onChange={save}>
          <Stack gap="xs">
            {all.map(({ key, label }) => (
              <Checkbox key={key} value={key} label={label} />
            ))}
          </Stack>
        </Checkbox.Group>
      </Popover.Dropdown>
    </Popover>
  );
  return { columns: all.filter(({ key }) => keys.includes(key)), menu };
}
