import { Document, Scalar, visit } from "yaml";
import { inWords } from "../../../access/levels.js";
import { canonicalPermissions, compareNames, HIDDEN, HIDEABLE, type RoleSpec } from "../role-spec.js";
import { printable } from "../../text.js";
import { compareRules, type RuleSpec } from "../rule-spec.js";
import { FIRST_VERSION, LATEST_VERSION } from "./read.js";

/** The tree uses Maps, because an object would move keys that look like numbers to the front. */
type Tree = Map<string, Tree | string | readonly string[]>;

/**
 * Writes one level on each line, in a fixed order, so the same roles always give the same file. Without sharing rules it
 * has the first version, which every release can read.
 */
export function writeRoleFile(roles: readonly RoleSpec[], rules: readonly RuleSpec[] = []): string {
  const sorted = roles.toSorted((a, b) => compareNames(a.name, b.name));
  const document = new Document(
    {
      version: rules.length > 0 ? LATEST_VERSION : FIRST_VERSION,
      roles: new Map(sorted.map((role) => [role.name, roleTree(role)])),
      sharingRules: rules.length > 0 ? rules.toSorted(compareRules).map(ruleTree) : undefined,
    },
    // Quotes text such as `no` and `2030-01-31`, which YAML 1.1 tools would read as a boolean or a date.
    { compat: "yaml-1.1", aliasDuplicateObjects: false },
  );
  visit(document, {
    Scalar(position, node) {
      if (typeof node.value === "string" && needsQuotes(node.value, position === "key"))
        node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  const text = document.toString({ lineWidth: 0, doubleQuotedAsJSON: true, singleQuote: false });
  // All unprintable characters are inside double quotes by now, so escaping them does not change the value.
  return text.split("\n").map(printable).join("\n");
}

function needsQuotes(text: string, isKey: boolean): boolean {
  const lines = isKey ? [text] : text.split("\n");
  // Editors trim the ends of lines.
  return /^(<<|null)$|^\s|\s$/i.test(text) || lines.some((line) => printable(line) !== line || /\s$/.test(line));
}

function roleTree(role: RoleSpec): Tree {
  const tree: Tree = new Map();
  for (const key of HIDEABLE) {
    const value = role[key];
    if (typeof value === "string") tree.set(key, value);
  }
  const hidden = HIDEABLE.filter((key) => role[key] === HIDDEN);
  if (hidden.length > 0) tree.set("hidden", hidden);

  const { permissions, workflowPermissions, capabilities } = canonicalPermissions(role);
  for (const { entity, field, action, level } of permissions) {
    if (field == null) branch(tree, "entities", entity).set(action.toLowerCase(), inWords(level));
  }
  for (const { entity, field, action, level } of permissions) {
    if (field != null) branch(tree, "fields", entity, field).set(action.toLowerCase(), inWords(level));
  }
  for (const { workflow, transition, action, level } of workflowPermissions) {
    if (transition == null) branch(tree, "workflows", workflow).set(action.toLowerCase(), inWords(level));
    else branch(tree, "workflows", workflow, "transitions").set(transition, inWords(level));
  }
  if (capabilities.length > 0) tree.set("capabilities", capabilities);
  return tree;
}

function ruleTree({ name, organization, entity, filter, to, allowsEdit, expiresAt }: RuleSpec): object {
  const grantee = to === "organization" ? to : { [to.kind]: to.name };
  const actions = allowsEdit ? ["view", "edit"] : undefined;
  return { name, organization, entity, filter, to: grantee, actions, expiresAt: expiresAt ?? undefined };
}

function branch(tree: Tree, ...path: string[]): Tree {
  return path.reduce((parent, key) => {
    if (!parent.has(key)) parent.set(key, new Map());
    return parent.get(key) as Tree;
  }, tree);
}
