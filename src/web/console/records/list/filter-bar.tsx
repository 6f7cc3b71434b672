import { Alert, Button, Group, Pill, SegmentedControl, Select } from "@mantine/core";
import { ListFilter } from "lucide-react";
import { type ReactElement, type ReactNode, useState } from "react";
import { ConfirmDialog } from "../../components/confirm-dialog.js";
import { SearchBox, useChangeList } from "../../components/list-controls.js";
import { useSession } from "../../session/session.js";
import { nounOf, useEntity } from "../data/entity.js";
import { useTitles } from "../data/titles.js";
import { FieldInput } from "../fields/field-input.js";
import { formatValue, fromText } from "../fields/format.js";
import { type Condition, stored, subjectsOf, takesValue, writeConditions } from "./conditions.js";
import { scopesOf, useSelection } from "./selection.js";

/** The search and the filters. `children` stand at its far end. */
export function FilterBar({ children }: { children?: ReactNode }): ReactElement {
  const { entity } = useEntity();
  const { settings } = useSession().viewer;
  const { conditions, scope, isBroken } = useSelection();
  const change = useChangeList();
  const [isAdding, setAdding] = useState(false);
  const titles = useTitles(
    conditions.flatMap(({ subject, value }) =>
      subject.target && value ? { id: String(value), entity: subject.target } : [],
    ),
  );
  const apply = (next: Condition[]): void => change({ filter: writeConditions(next.map(stored)) });
  const scopes = scopesOf(entity);

  function inWords({ subject: { label, operators, type, optionLabel }, operator, value }: Condition): string {
    const start = `${label} ${operators[operator]}`;
    if (value === null) return start;
    if (type === "REFERENCE") return `${start} ${titles?.[String(value)]?.title ?? "…"}`;
    return `${start} ${optionLabel?.(String(value)) ?? formatValue(type, value, settings)}`;
  }

  return (
    <>
      <Group gap="xs">
        <SearchBox label={`Search ${nounOf(entity, 2)}`} />
        {scopes.length > 1 && (
          <SegmentedControl
            aria-label="Show"
            className="scope-control"
            transitionDuration={0}
            data={scopes}
            value={scope}
            onChange={(show) => change({ show: show === "all" ? null : show })}
          />
        )}
        <Button variant="default" leftSection={<ListFilter size={16} aria-hidden />} onClick={() => setAdding(true)}>
          Filter
        </Button>
        <Group gap="xs" ml="auto">
          {children}
        </Group>
      </Group>
      {isBroken && <Alert color="yellow">The filter in this address cannot be used, so it is left out.</Alert>}
      {conditions.length > 0 && (
        <Group gap="xs" role="group" aria-label="Filters">
          {conditions.map((condition, index) => (
            <Pill
              key={index}
              size="md"
              className="filter-pill"
              withRemoveButton
              removeButtonProps={{ "aria-label": `Remove: ${inWords(condition)}`, "aria-hidden": false, tabIndex: 0 }}
              onRemove={() => apply(conditions.toSpliced(index, 1))}
            >
              {inWords(condition)}
            </Pill>
          ))}
          <Button variant="subtle" size="compact-sm" onClick={() => apply([])}>
            Clear filters
          </Button>
        </Group>
      )}
      {isAdding && (
        <ConditionDialog onAdd={(condition) => apply([...conditions, condition])} onClose={() => setAdding(false)} />
      )}
    </>
  );
}

function ConditionDialog({
  onAdd,
  onClose,
}: {
  onAdd: (condition: Condition) => void;
  onClose: () => void;
}): ReactElement {
  const subjects = subjectsOf(useEntity().entity);
  const { settings } = useSession().viewer;
  const [draft, setDraft] = useState<{ key?: string; operator?: string; text?: string; problem?: string }>({});
  const subject = subjects.find(({ key }) => key === draft.key) ?? subjects[0]!;
  const { operator = Object.keys(subject.operators)[0]!, text = "" } = draft;

  function add(): void {
    const parsed = takesValue(operator) ? fromText(subject.type, text, settings) : { value: null };
    if ("problem" in parsed) return setDraft({ ...draft, problem: parsed.problem });
    if (parsed.value === null && takesValue(operator)) return setDraft({ ...draft, problem: "Give a value." });
    onAdd({ subject, operator, value: parsed.value });
    onClose();
  }

  return (
    <ConfirmDialog title="Add a filter" action="Add filter" onConfirm={add} onClose={onClose}>
      <Group grow align="flex-start">
        <Select
          label="Field"
          data-autofocus
          allowDeselect={false}
          data={subjects.map(({ key, label }) => ({ value: key, label }))}
          value={subject.key}
          onChange={(key) => setDraft({ key: key ?? undefined })}
        />
        <Select
          label="Condition"
          allowDeselect={false}
          data={Object.entries(subject.operators).map(([value, label]) => ({ value, label }))}
          value={operator}
          onChange={(chosen) => setDraft({ ...draft, operator: chosen ?? undefined })}
        />
      </Group>
      {takesValue(operator) && (
        <FieldInput
          key={subject.key}
          field={subject.type === "TEXT" ? { type: "STRING" } : subject}
          label="Value"
          value={text}
          error={draft.problem}
          onChange={(typed) => setDraft({ ...draft, text: typed, problem: undefined })}
        />
      )}
    </ConfirmDialog>
  );
}
