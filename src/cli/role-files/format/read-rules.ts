import { AmbitError } from "../../../errors.js";
import { parseTyped } from "../../../records/values.js";
import { GRANTEE_KINDS, type GranteeSpec, type RuleSpec } from "../rule-spec.js";
import type { Place } from "./place.js";
import type { Vocabulary } from "./read-permissions.js";
import { oneOf } from "./words.js";

const REQUIRED = ["name", "organization", "entity", "filter", "to"] as const;
const KEYS = [...REQUIRED, "actions", "expiresAt"] as const;
export type RuleKey = (typeof KEYS)[number];

export interface FileRule extends RuleSpec {
  line: number;
  lines: ReadonlyMap<RuleKey, number>;
}

/** The server checks each filter, when the rule is previewed or saved. */
export function readRules(place: Place, vocabulary: Vocabulary): FileRule[] {
  return place.list().flatMap((item) => readRule(item, vocabulary) ?? []);
}

function readRule(place: Place, { entities }: Vocabulary): FileRule | undefined {
  const keys = place.mapping("name: Large accounts", oneOf("key of a sharing rule", KEYS));
  const missing = REQUIRED.filter((key) => keys.get(key)?.isNull ?? true);
  if (missing.length > 0) return place.report(`This sharing rule needs: ${missing.join(", ")}.`);
  const shareable = entities.filter(({ actions }) => actions.includes("SHARE")).map(({ name }) => name);
  const actions = keys.get("actions")?.list() ?? [];
  const rule = {
    name: keys.get("name")?.text("a name"),
    organization: keys.get("organization")?.text("a name"),
    entity: keys.get("entity")?.word("an entity", oneOf("entity that can be shared", shareable)),
    filter: keys.get("filter")?.json(),
    to: readGrantee(keys.get("to")),
    allowsEdit: actions
      .map((item) => item.word("an action", oneOf("shared action", ["view", "edit"])))
      .includes("edit"),
    expiresAt: readEnd(keys.get("expiresAt")),
  };
  if (Object.values(rule).includes(undefined)) return undefined;
  return { ...(rule as RuleSpec), line: place.line, lines: new Map([...keys].map(([key, { line }]) => [key, line])) };
}

function readGrantee(place: Place | undefined): GranteeSpec | undefined {
  const advice = "Write `to: organization`, or name one grantee, as in `to: { team: Key accounts }`.";
  if (!place?.isMapping)
    return place?.word("a grantee", { ...oneOf("grantee", ["organization" as const]), whyNot: () => advice });
  const [first, ...others] = place.mapping("team: Key accounts", oneOf("kind of grantee", GRANTEE_KINDS));
  if (!first || others.length > 0) return place.report(advice);
  const name = first[1].text("a name");
  return name === undefined ? undefined : { kind: first[0], name };
}

function readEnd(place: Place | undefined): string | null | undefined {
  if (!place || place.isNull) return null;
  try {
    return String(parseTyped("DATETIME", place.json(), "expiresAt"));
  } catch (error) {
    if (!(error instanceof AmbitError)) throw error;
    return place.report(error.message);
  }
}
