export type Key = string | number;

/** Inherits nothing, so that an alias such as `__proto__` is a key like any other, and is still quick to fill. */
class Fields {}
Object.setPrototypeOf(Fields.prototype, null);
Reflect.deleteProperty(Fields.prototype, "constructor");

/** An object or a list in an answer that is being filled in. */
export class Branch {
  readonly content: Record<Key, unknown>;
  /** Set once an error has put null in its place. */
  isCut = false;

  /** `isRequired` says that null may not stand in its place. */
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

  /** Puts null at the key or, where it may not stand there, at the nearest place above where it may. */
  clear(key: Key, isRequired: boolean): void {
    this.content[key] = null;
    if (!isRequired) return;
    this.isCut = true;
    this.parent?.clear(this.key, this.isRequired);
  }
}
