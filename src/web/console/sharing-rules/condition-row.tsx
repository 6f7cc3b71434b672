import { ActionIcon, MultiSelect, Select, TextInput } from "@mantine/core";
import { X } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import { operation } from "../api/client.js";
import { useApiQuery } from "../api/hooks.js";
import { MomentInput } from "../components/moment-input.js";
import { type Choice, SearchSelect } from "../components/search-select.js";
import type { RuleSubjectsQuery } from "../generated/graphql.js";
import { blankCondition, type Condition, OPERATORS, type Subject } from "./conditions.js";
import "./condition-row.css";

type Entities = RuleSubjectsQuery["entities"];

interface Props {
  /** From 1, for the names of its controls. */
  position: number;
  condition: Condition;
  subjects: Subject[];
  entities: Entities;
  error?: string;
  onChange: (condition: Condition) => void;
  onRemove: () => void;
}

export function ConditionRow(props: Props): ReactElement {
  const { position, condition, subjects, onChange, onRemove } = props;
  const operators = OPERATORS[condition.subject.type];
  return (
    <div className="condition-row" role="group" aria-label={`Condition ${position}`}>
      <Select
        aria-label="Field"
        searchable
        allowDeselect={false}
        data={subjects.map(({ id, label }) => ({ value: id, label }))}
        value={condition.subject.id}
        onChange={(id) => onChange(blankCondition(subjects.find((subject) => subject.id === id) ?? condition.subject))}
      />
      <Select
        aria-label="Comparison"
        allowDeselect={false}
        data={operators.map(({ label }) => label)}
        value={condition.operator.label}
        onChange={(label) =>
          onChange({ ...condition, operator: operators.find((each) => each.label === label) ?? condition.operator })
        }
      />
      <div>
        <ValueInput {...props} />
      </div>
      <ActionIcon
        variant="subtle"
        color="gray"
        size={36}
        aria-label={`Remove condition ${position}`}
        onClick={onRemove}
      >
        <X size={16} aria-hidden />
      </ActionIcon>
    </div>
  );
}

function ValueInput({ condition, entities, error, onChange }: Props): ReactNode {
  const { subject, operator, value } = condition;
  const set = (changed: Condition["value"]): void => onChange({ ...condition, value: changed });
  const common = { "aria-label": "Value", error };
  if (operator.fixedValue !== undefined) return null;
  if (Array.isArray(value))
    return <MultiSelect {...common} data={[...(subject.options ?? [])]} value={value} onChange={set} />;
  if (subject.type === "DATETIME") return <MomentInput {...common} value={value} onChange={set} />;
  const target = entities.find(({ name }) => name === subject.target);
  if (target) return <RecordInput key={target.name} entity={target} id={value} error={error} onChange={set} />;
  return (
    <TextInput
      {...common}
      type={subject.type === "DATE" ? "date" : "text"}
      inputMode={subject.type === "INTEGER" || subject.type === "DECIMAL" ? "decimal" : undefined}
      value={value}
      onChange={({ target }) => set(target.value)}
    />
  );
}

function RecordInput(props: {
  entity: Entities[number];
  id: string;
  error?: string;
  onChange: (id: string) => void;
}): ReactElement {
  const { entity, id, error, onChange } = props;
  const title = entity.titleFields.at(-1) ?? "id";
  const choices = operation<{ found: { nodes: Choice[] } }, { search?: string; id?: { eq: string } }>(`
    query RuleValues($search: String, $id: IdFilter) {
      found: ${entity.plural}(search: $search, filter: { id: $id, not: { ${title}: { isNull: true } } }, first: 20) {
        nodes { id name: ${title} ${entity.name === "User" ? "fullName" : ""} }
      }
    }`);
  const { data } = useApiQuery(choices, { id: { eq: id } }, { enabled: id !== "" });
  return (
    <SearchSelect
      label="Value"
      hidesLabel
      required
      choices={choices}
      error={error}
      value={id && data ? (data.found.nodes[0] ?? { id, name: "A hidden or deleted record" }) : null}
      onChange={(record) => onChange(record?.id ?? "")}
    />
  );
}
