import { isAlias, isMap, isNode, isScalar, isSeq, type Node } from "yaml";
import type { ParsedYaml } from "./parse.js";
import { type Problem, problemAt } from "./problems.js";
import { ANY_NAME, folded, type Words } from "./words.js";

/** Limits the values after aliases are expanded, because nested aliases let a small file expand to a huge one. */
const MAX_VALUES = 1_000_000;
const MAX_MERGE_DEPTH = 50;

interface Reading {
  yaml: ParsedYaml;
  problems: Problem[];
  values: number;
}

/**
 * A value in the file and its line, with aliases and `<<` resolved. Its methods record a mistake and carry on, so that
 * one run reports all mistakes.
 */
export class Place {
  private readonly node: Node | undefined;

  private constructor(
    private readonly reading: Reading,
    node: unknown,
    readonly line: number,
  ) {
    if (++reading.values > MAX_VALUES) {
      throw problemAt(line, `With its aliases spelled out, the file has over ${MAX_VALUES} values. Split it.`);
    }
    this.node = isAlias(node) ? reading.yaml.targets.get(node) : isNode(node) ? node : undefined;
  }

  static root(yaml: ParsedYaml, problems: Problem[]): Place {
    return new Place({ yaml, problems, values: 0 }, yaml.root, yaml.root ? yaml.lineOf(yaml.root) : 1);
  }

  report(message: string): undefined {
    this.reading.problems.push({ line: this.line, message });
  }

  /** Whether the value is missing, empty, `~` or `null`. */
  get isNull(): boolean {
    return !this.node || /^(~|null|)$/i.test(this.plainText ?? "quoted");
  }

  get isNullOrNone(): boolean {
    return this.isNull || folded(this.scalar ?? "") === "none";
  }

  get isMapping(): boolean {
    return isMap(this.node);
  }

  text(expected: string): string | undefined {
    return this.scalar ?? this.report(`Expected ${expected} here, not a list or a mapping.`);
  }

  word<Word extends string>(expected: string, words: Words<Word>): Word | undefined {
    const text = this.text(expected);
    return text === undefined ? undefined : (words.find(text) ?? this.report(words.whyNot(text)));
  }

  /** The value as JSON. Text without quotes is a boolean, null or a number only where JSON would write it that way. */
  json(): unknown {
    if (isSeq(this.node)) return this.list().map((item) => item.json());
    if (this.isMapping) {
      return Object.fromEntries([...this.mapping("eq: 1", ANY_NAME)].map(([key, value]) => [key, value.json()]));
    }
    if (this.isNull) return null;
    const text = this.plainText;
    if (text === "true" || text === "false") return text === "true";
    return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : this.scalar;
  }

  /** One value alone counts as a list of one. */
  list(): Place[] {
    if (isSeq(this.node)) return this.node.items.map((item) => this.at(item));
    return this.isNullOrNone ? [] : [this];
  }

  /** Reads a mapping whose keys are among `keys`. Each value has the line number of its key. */
  mapping<Key extends string>(example: string, keys: Words<Key>, depth = 0): Map<Key, Place> {
    const found = new Map<Key, Place>();
    if (depth > MAX_MERGE_DEPTH) throw problemAt(this.line, `Merges may go ${MAX_MERGE_DEPTH} deep at most.`);
    if (!isMap(this.node)) {
      if (!this.isNull) this.report(`Expected lines such as \`${example}\` here.`);
      return found;
    }
    const merged: Place[] = [];
    for (const pair of this.node.items) {
      const key = this.at(pair.key);
      const value = new Place(this.reading, pair.value, key.line);
      if (key.plainText === "<<") {
        merged.push(...value.list());
        continue;
      }
      const word = key.word("a name", keys);
      if (word === undefined) continue;
      const first = found.get(word);
      if (first) key.report(`${JSON.stringify(key.scalar)} stands twice, here and on line ${first.line}. Keep one.`);
      else found.set(word, value);
    }
    for (const source of merged) {
      for (const [word, value] of source.mapping(example, keys, depth + 1))
        if (!found.has(word)) found.set(word, value);
    }
    return found;
  }

  private get scalar(): string | undefined {
    if (!this.node) return "";
    return isScalar(this.node) ? (this.node.source ?? "") : undefined;
  }

  private get plainText(): string | undefined {
    return isScalar(this.node) && this.node.type === "PLAIN" && !this.node.tag ? this.scalar : undefined;
  }

  private at(node: unknown): Place {
    return new Place(this.reading, node, isNode(node) ? this.reading.yaml.lineOf(node) : this.line);
  }
}
