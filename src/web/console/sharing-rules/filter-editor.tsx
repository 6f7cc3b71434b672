import { Button, Group, Input, SegmentedControl, Stack, Textarea } from "@mantine/core";
import { Plus } from "lucide-react";
import type { ReactElement } from "react";
import { Muted } from "../components/panel.js";
import type { RuleSubjectsQuery } from "../generated/graphql.js";
import { ConditionRow } from "./condition-row.js";
import { blankCondition, type Conditions, conditionsOf, faultOf, filterOf, type Subject } from "./conditions.js";

/** Rows, or the text of JSON. */
export type FilterDraft = Conditions | string;

const asText = (filter: unknown): string => JSON.stringify(filter, null, 2);

export const filterDraftOf = (filter: unknown, subjects: Subject[]): FilterDraft =>
  conditionsOf(filter, subjects) ?? asText(filter);

/** Undefined if the draft is not complete. It never falls back to an empty filter, which would share every record. */
export function filterIn(draft: FilterDraft): unknown {
  if (typeof draft !== "string") return draft.rows.some(faultOf) ? undefined : filterOf(draft);
  try {
    return JSON.parse(draft);
  } catch {
    return undefined;
  }
}

interface Props {
  draft: FilterDraft;
  subjects: Subject[];
  entities: RuleSubjectsQuery["entities"];
  /** Set once the user has tried to go on, so that a row is not marked while it is first filled in. */
  showsFaults: boolean;
  error?: string;
  onChange: (draft: FilterDraft) => void;
}

export function FilterEditor({ draft, subjects, entities, showsFaults, error, onChange }: Props): ReactElement {
  const filter = filterIn(draft);
  if (typeof draft === "string") {
    const asRows = conditionsOf(filter, subjects);
    return (
      <Stack gap="xs" align="flex-start">
        <Textarea
          label="Filter as JSON"
          description="In the shape of the entity's list filter."
          w="100%"
          rows={9}
          spellCheck={false}
          styles={{ input: { fontFamily: "var(--mantine-font-family-monospace)" } }}
          error={showsFaults && filter === undefined ? "This is not valid JSON." : error}
          value={draft}
          onChange={({ target }) => onChange(target.value)}
        />
        <Button variant="subtle" size="xs" disabled={!asRows} onClick={() => asRows && onChange(asRows)}>
          Edit as conditions
        </Button>
      </Stack>
    );
  }
  const { rows, joinedBy } = draft;
  const [firstSubject] = subjects;
  return (
    <Stack gap="xs">
      {rows.length === 0 && <Muted>With no condition, the rule shares every record.</Muted>}
      {rows.length > 1 && (
        <SegmentedControl
          aria-label="How the conditions combine"
          size="xs"
          w="max-content"
          data={[
            { value: "and", label: "All of these" },
            { value: "or", label: "Any of these" },
          ]}
          value={joinedBy}
          onChange={(chosen) => onChange({ rows, joinedBy: chosen === "or" ? "or" : "and" })}
        />
      )}
      {rows.map((condition, index) => (
        <ConditionRow
          key={index}
          position={index + 1}
          {...{ condition, subjects, entities }}
          error={showsFaults ? faultOf(condition) : undefined}
          onChange={(changed) => onChange({ joinedBy, rows: rows.map((row) => (row === condition ? changed : row)) })}
          onRemove={() => onChange({ joinedBy, rows: rows.filter((row) => row !== condition) })}
        />
      ))}
      {error && <Input.Error role="alert">{error}</Input.Error>}
      <Group justify="space-between">
        <Button
          variant="default"
          size="xs"
          leftSection={<Plus size={14} aria-hidden />}
          disabled={!firstSubject}
          onClick={() => firstSubject && onChange({ joinedBy, rows: [...rows, blankCondition(firstSubject)] })}
        >
          Add a condition
        </Button>
        <Button variant="subtle" size="xs" disabled={filter === undefined} onClick={() => onChange(asText(filter))}>
          Edit as JSON
        </Button>
      </Group>
    </Stack>
  );
}
