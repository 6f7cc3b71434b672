import type { Capability } from "../../../access/permissions.js";
import { canonicalPermissions, type Entry, HIDDEN, HIDEABLE, type RoleSpec } from "../role-spec.js";
import { decodeFile } from "./decode.js";
import { parseYaml } from "./parse.js";
import { Place } from "./place.js";
import { type Problem, problemAt, RoleFileError } from "./problems.js";
import {
  type Located,
  readCapabilities,
  readEntities,
  readFields,
  readWorkflows,
  section,
  type Vocabulary,
} from "./read-permissions.js";
import { type FileRule, readRules } from "./read-rules.js";
import { ANY_NAME, oneOf, type Words } from "./words.js";

export const FIRST_VERSION = 1;
/** Adds `sharingRules`. */
export const LATEST_VERSION = 2;

export interface RoleFile {
  roles: FileRole[];
  /** Undefined if the file says nothing of sharing rules, and so leaves them alone. */
  sharingRules?: { line: number; rules: FileRule[] };
}

export interface FileRole extends RoleSpec {
  line: number;
  /** The line of each entry and capability, and of `description` and `onlyInOrganization`. */
  lines: ReadonlyMap<Entry | Capability | (typeof HIDEABLE)[number], number>;
}

const FILE_KEYS = oneOf("top-level key", ["version", "roles", "sharingRules"]);
const ROLE_KEYS = oneOf("key of a role", [...HIDEABLE, "hidden", "entities", "fields", "workflows", "capabilities"]);

/** Top-level keys that start with `x-` are ignored, so that users can define anchors under them. */
const TOP_LEVEL: Words<string> = { ...FILE_KEYS, find: (text) => (/^x-/i.test(text) ? text : FILE_KEYS.find(text)) };

/** Throws a RoleFileError with every mistake that it finds. */
export function readRoleFile(bytes: Buffer, vocabulary: Vocabulary): RoleFile {
  const text = decodeFile(bytes);
  try {
    return readText(text, vocabulary);
  } catch (error) {
    if (!(error instanceof RoleFileError)) throw error;
    // Text that is pasted from a web page often has no-break spaces, which look like plain spaces in an editor.
    const pasted = text.split("\n").findIndex((line) => /^ *(-|[^#:]*:)?\u00a0/.test(line)) + 1;
    const isCause = pasted > 0 && error.problems.some(({ line = 0 }) => Math.abs(line - pasted) <= 1);
    throw isCause
      ? problemAt(pasted, "This line has a no-break space where YAML needs a plain one. Retype it.")
      : error;
  }
}

function readText(text: string, vocabulary: Vocabulary): RoleFile {
  const problems: Problem[] = [];
  const root = Place.root(parseYaml(text), problems);
  if (root.isNull) throw problemAt(1, "The file is empty. Start from what `ambit roles export` writes.");
  const file = root.mapping(`version: ${FIRST_VERSION}`, TOP_LEVEL);
  if (!root.isMapping) throw new RoleFileError(problems);

  const version = readVersion(file.get("version"), root);
  if (!file.has("roles")) root.report("The file needs the key `roles`, with the roles by name below it.");
  const roles = [...section(file.get("roles"), "Sales Rep:", ANY_NAME)].map(([name, place]) =>
    readRole(name, place, vocabulary),
  );
  const rules = file.get("sharingRules");
  if (version === FIRST_VERSION) rules?.report(`Sharing rules need the line \`version: ${LATEST_VERSION}\`.`);
  const sharingRules = rules && { line: rules.line, rules: readRules(rules, vocabulary) };
  if (problems.length > 0) throw new RoleFileError(problems);
  return { roles, sharingRules };
}

function readVersion(place: Place | undefined, root: Place): number | undefined {
  if (!place) return root.report(`The file needs the line \`version: ${FIRST_VERSION}\`.`);
  const version = place.text("a number");
  if (version === undefined) return undefined;
  if ([FIRST_VERSION, LATEST_VERSION].includes(Number(version))) return Number(version);
  // Stop here, because what looks like other mistakes may be valid in that version.
  const advice = Number(version) > LATEST_VERSION ? " Use a newer Ambit." : "";
  throw problemAt(
    place.line,
    `This Ambit reads versions ${FIRST_VERSION} and ${LATEST_VERSION}, not ${JSON.stringify(version)}.${advice}`,
  );
}

function readRole(name: string, place: Place, vocabulary: Vocabulary): FileRole {
  const keys = section(place, "entities:", ROLE_KEYS);
  const lines = new Map<Entry | Capability | (typeof HIDEABLE)[number], number>();
  const noted = <Item extends Entry | Capability>(located: Iterable<Located<Item>>): Item[] =>
    [...located].map(([item, line]) => {
      lines.set(item, line);
      return item;
    });

  const texts: Pick<RoleSpec, (typeof HIDEABLE)[number]> = { description: null, onlyInOrganization: null };
  for (const key of HIDEABLE) {
    const value = keys.get(key);
    if (!value) continue;
    lines.set(key, value.line);
    if (!value.isNull) texts[key] = value.text("text") || null;
  }
  for (const item of keys.get("hidden")?.list() ?? []) {
    const key = item.word("a key", oneOf("key that can be hidden", HIDEABLE));
    if (!key) continue;
    if (keys.has(key)) item.report(`${key} is both given and listed as hidden. Remove one.`);
    lines.set(key, item.line);
    texts[key] = HIDDEN;
  }

  const permissions = canonicalPermissions({
    permissions: noted([
      ...readEntities(keys.get("entities"), vocabulary),
      ...readFields(keys.get("fields"), vocabulary),
    ]),
    workflowPermissions: noted(readWorkflows(keys.get("workflows"), vocabulary)),
    capabilities: noted(readCapabilities(keys.get("capabilities"), vocabulary)),
  });
  return { name, ...texts, ...permissions, line: place.line, lines };
}
