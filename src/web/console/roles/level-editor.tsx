import { ActionIcon, Menu, Stack, Text } from "@mantine/core";
import { Ellipsis } from "lucide-react";
import type { ReactElement } from "react";
import { LevelBadge, LEVELS } from "../components/level-badge.js";
import { inWords } from "../components/words.js";
import type { AccessLevel } from "../generated/graphql.js";
import type { Draft } from "./draft.js";
import { RISING_LEVELS } from "./levels.js";
import { canFollow, type MatrixRow } from "./matrix-rows.js";
import { Matrix } from "./matrix.js";

/** Undefined for a field or a transition that follows the row above. */
export const levelIn = (draft: Draft, row: MatrixRow, key: string): AccessLevel | undefined =>
  draft.levels.get(key) ?? (canFollow(row) ? undefined : "NONE");

export function LevelOrAbove({ level }: { level?: AccessLevel }): ReactElement {
  if (level) return <LevelBadge level={level} />;
  return (
    <Text span size="xs" c="dimmed" fs="italic" px={8}>
      As above
    </Text>
  );
}

interface Props {
  rows: MatrixRow[];
  draft: Draft;
  saved: Draft;
  /** Without it, the levels are only shown. An unchanged row keeps an earlier one, so it must not rely on that draft. */
  onChange?: (changes: [key: string, level: AccessLevel | undefined][]) => void;
}

/** Native selects keep a matrix of a hundred entities quick, and work with the keyboard as people expect. */
export function LevelEditor({ rows, draft, saved, onChange }: Props): ReactElement {
  return (
    <Matrix
      rows={rows}
      stateOf={(row) => {
        const keys = [row, ...row.parts].flatMap(({ cells }) => cells.map(({ key }) => key));
        return [Boolean(onChange), keys.map((key) => [draft.levels.get(key), saved.levels.get(key)])].join();
      }}
      countLabel="Fields and transitions with a level of their own"
      countOf={({ parts }) =>
        parts.filter((part) => canFollow(part) && part.cells.some(({ key }) => draft.levels.has(key))).length
      }
      rowControl={(row) =>
        onChange && <SetRow row={row} onChoose={(level) => onChange(row.cells.map(({ key }) => [key, level]))} />
      }
      cell={(row, { action, key }) => {
        const [level, savedLevel] = [levelIn(draft, row, key), levelIn(saved, row, key)];
        if (!onChange) return <LevelOrAbove level={level} />;
        // With one organization, its level is not on offer, but a role may already hold it.
        const offered = RISING_LEVELS.filter(
          (each) => row.levels.includes(each) || each === savedLevel || each === level,
        );
        return (
          <select
            className="level-select"
            aria-label={`${inWords(action)} ${row.fullLabel}`}
            data-level={level}
            data-changed={level === savedLevel ? undefined : ""}
            value={level ?? ""}
            onChange={({ target }) => onChange([[key, (target.value || undefined) as AccessLevel | undefined]])}
          >
            {canFollow(row) && <option value="">As above</option>}
            {offered.map((each) => (
              <option key={each} value={each}>
                {LEVELS[each].label}
              </option>
            ))}
          </select>
        );
      }}
    />
  );
}

function SetRow({ row, onChoose }: { row: MatrixRow; onChoose: (level?: AccessLevel) => void }): ReactElement {
  return (
    <Menu position="bottom-start">
      <Menu.Target>
        <ActionIcon
          variant="subtle"
          color="gray"
          aria-label={`Set the whole row ${row.fullLabel}`}
          title="Set the whole row"
        >
          <Ellipsis size={16} aria-hidden />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        {canFollow(row) && <Menu.Item onClick={() => onChoose()}>As above</Menu.Item>}
        {row.levels.map((level) => (
          <Menu.Item key={level} onClick={() => onChoose(level)}>
            <Stack gap={2} align="flex-start">
              <LevelBadge level={level} />
              <Text size="xs" c="dimmed" px={8}>
                {LEVELS[level].reach}
              </Text>
            </Stack>
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
