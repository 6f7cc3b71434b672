import { type Alias, isAlias, LineCounter, type Node, parseDocument, visit, type YAMLError } from "yaml";
import { problemAt } from "./problems.js";

export interface ParsedYaml {
  root: Node | null;
  targets: ReadonlyMap<Alias, Node>;
  lineOf(node: Node): number;
}

const TABS = "This line is indented with a tab. YAML takes spaces only.";

const ADVICE: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: TABS,
  MULTIPLE_DOCS: "A second YAML document starts here. Put all roles under one `roles` key.",
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation here, and put text that holds ": " in double quotes.',
  TAG_RESOLVE_FAILED: 'A roles file takes no YAML tags. Put text that starts with "!" in double quotes.',
};

/** Common causes of syntax errors, for which the parser's own message would not help. */
const FOREIGN_TEXT = [
  [/^<{7} /m, "A merge conflict starts here. Resolve it first."],
  [/^```/m, "This line is a Markdown code fence. Remove it, and its partner."],
] as const;

/** Every scalar stays text, so that a role named 007 or `true` keeps its name. */
export function parseYaml(text: string): ParsedYaml {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    schema: "failsafe",
    resolveKnownTags: false,
    merge: false,
    uniqueKeys: false,
    prettyErrors: false,
    lineCounter,
  });
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line);
  const lineOf = (node: Node): number => lineAt(node.range?.[0] ?? 0);

  // Only the first error is reported, since the others mostly follow from it. The limit on a key's length is ignored,
  // because escapes can make a valid name exceed it.
  const [error] = [...document.errors, ...document.warnings].filter(({ code }) => code !== "KEY_OVER_1024_CHARS");
  if (error) {
    const tab = document.errors.find(({ code }) => code === "TAB_AS_INDENT");
    const { code, pos, message } = tab ?? error;
    for (const [pattern, advice] of FOREIGN_TEXT) {
      const offset = text.search(pattern);
      if (offset >= 0) throw problemAt(lineAt(offset), advice);
    }
    throw problemAt(lineAt(pos[0]), ADVICE[code] ?? `This is not valid YAML: ${message}.`);
  }

  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node>();
  visit(document, {
    Node(_key, node, ancestors) {
      if (isAlias(node)) {
        const target = anchors.get(node.source);
        if (!target) throw problemAt(lineOf(node), `There is no anchor &${node.source} above this line.`);
        if (ancestors.includes(target)) throw problemAt(lineOf(node), `*${node.source} stands inside its own anchor.`);
        targets.set(node, target);
      } else if (node.anchor) anchors.set(node.anchor, node);
    },
  });
  return { root: document.contents, targets, lineOf };
}
