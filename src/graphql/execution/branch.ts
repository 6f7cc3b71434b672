export type Key = string | number;

/**
 * An object that inherits nothing, so that an alias such as `__proto__` is an ordinary key. It is a class because
 * instances are quicker to fill than `Object.create(null)`.
 */
class Fields {}
Object.setPrototypeOf(Fields.prototype, null);
Reflect.deleteProperty(Fields.prototype, "constructor");

/** An object or a list in an answer that is being filled in. */
export class Branch {
  readonly content: Record<Key, unknown>;
  /** True once an error has replaced this whole branch with null. */
  isCut = false;

  /** `isRequired` means that the branch's GraphQL type is non-null. */
  constructor(
    kind: "object" | "list",
    private readonly parent?: Branch,
    private readonly key: Key = "",
    private readonly isRequired = true,
  ) {
    this.content = (kind === "list" ? [] : new Fields()) as Record<Key, unknown>;
    if (parent) parent.content[key] = this.content;
  }

  get isInAnswer(): boolean {
    return !this.isCut && (this.parent?.isInAnswer ?? true);
  }

  pathTo(key: Key): Key[] {
    return this.parent ? [...this.parent.pathTo(this.key), key] : [key];
  }

  /** Sets the key to null. If its type is non-null, the null moves up to the nearest nullable ancestor. */
  clear(key: Key, isRequired: boolean): void {
    this.content[key] = null;
    if (!isRequired) return;
    this.isCut = true;
    this.parent?.clear(this.key, this.isRequired);
  }
}
