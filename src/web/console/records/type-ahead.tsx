import { Box, Combobox, Group, Kbd, Loader, Text, TextInput, useCombobox } from "@mantine/core";
import { useDebouncedValue, useHotkeys } from "@mantine/hooks";
import { type LucideIcon, Network, Search, ShieldCheck, UserRound, UsersRound } from "lucide-react";
import { type ReactElement, useEffect, useRef, useState } from "react";
import { useNavigate } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { inWords } from "../components/words.js";
import { type AccessCauseKind, TypeAheadDocument, type TypeAheadQuery } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { directoryPath, recordPath } from "./paths.js";
import { iconOf } from "./listed-entities.js";

type Match = TypeAheadQuery["search"][number];

/** By the name of their GraphQL type. */
const DIRECTORY = new Map<string | undefined, { kind: AccessCauseKind; icon: LucideIcon }>([
  ["User", { kind: "USER", icon: UserRound }],
  ["Team", { kind: "TEAM", icon: UsersRound }],
  ["AmbitTeam", { kind: "TEAM", icon: UsersRound }],
  ["Role", { kind: "ROLE", icon: ShieldCheck }],
  ["BusinessUnit", { kind: "BUSINESS_UNIT", icon: Network }],
]);

/** Finds any record from the header. The key "/" leads to it. */
export function TypeAhead(): ReactElement {
  const session = useSession();
  const navigate = useNavigate();
  const input = useRef<HTMLInputElement>(null);
  const combobox = useCombobox();
  const [typed, setTyped] = useState("");
  const [text] = useDebouncedValue(typed.trim(), 120);
  const entities = session.entities
    .map(({ name }) => name)
    .filter((name) => name !== "Organization" && session.can("VIEW", name));
  const query = useApiQuery(TypeAheadDocument, { text, entities }, { enabled: text !== "", keepPrevious: true });
  const matches = text === "" || query.error ? [] : (query.data?.search ?? []);
  const isSettled = text === typed.trim() && !query.isPlaceholderData && !query.isPending;
  useHotkeys([["/", () => input.current?.focus()]]);
  // Enter must not open a match of an earlier text.
  useEffect(() => {
    if (isSettled) combobox.selectFirstOption();
    else combobox.resetSelectedOption();
  }, [isSettled, query.data]);

  function open(id: string): void {
    const match = matches.find((candidate) => candidate.id === id);
    if (!match) return;
    const directory = DIRECTORY.get(match.record?.__typename);
    void navigate((directory && directoryPath(directory.kind, id)) ?? recordPath(match.entity, id));
    setTyped("");
    combobox.closeDropdown();
    document.querySelector("main")?.focus();
  }

  const isBusy = typed.trim() !== "" && !isSettled;
  return (
    <Combobox store={combobox} onOptionSubmit={open} shadow="md" width={420} position="bottom-start">
      <Combobox.Target withExpandedAttribute>
        <TextInput
          ref={input}
          role="combobox"
          aria-label="Search everything"
          placeholder="Search everything"
          variant="filled"
          flex="0 1 420px"
          miw={90}
          ml={{ md: 132 }}
          maxLength={255}
          leftSection={<Search size={16} aria-hidden />}
          rightSection={
            isBusy ? (
              <Loader size="xs" />
            ) : (
              <Kbd size="xs" aria-hidden>
                /
              </Kbd>
            )
          }
          value={typed}
          onChange={({ currentTarget: { value } }) => {
            setTyped(value);
            if (value.trim() === "") combobox.closeDropdown();
            else combobox.openDropdown();
          }}
          onFocus={() => typed.trim() !== "" && combobox.openDropdown()}
          onBlur={() => combobox.closeDropdown()}
        />
      </Combobox.Target>
      <Combobox.Dropdown hidden={typed.trim() === ""}>
        <Combobox.Options aria-label="Matches">
          {matches.map((match) => (
            <Combobox.Option key={match.id} value={match.id} className="type-ahead-option">
              <MatchLine match={match} />
            </Combobox.Option>
          ))}
        </Combobox.Options>
        {matches.length === 0 && (
          <Combobox.Empty role="status">
            {query.error?.message ?? (isBusy ? "Searching…" : "Nothing matches.")}
          </Combobox.Empty>
        )}
      </Combobox.Dropdown>
    </Combobox>
  );
}

function MatchLine({ match: { entity, title, record } }: { match: Match }): ReactElement {
  const directory = DIRECTORY.get(record?.__typename);
  const Icon = directory?.icon ?? iconOf(entity);
  const detail = record?.__typename === "User" ? record.fullName : !directory && record?.ownerName;
  return (
    <Group gap="sm" wrap="nowrap">
      <Icon size={16} aria-hidden style={{ flex: "none" }} />
      <Box miw={0}>
        <Text size="sm" fw={500} truncate>
          {title ?? inWords(entity)}
        </Text>
        <Text size="xs" c="dimmed" truncate>
          {inWords(entity)}
          {detail && ` · ${detail}`}
        </Text>
      </Box>
    </Group>
  );
}
