import type { GrantKind } from "./grant-kind.js";
import { own } from "./own.js";
import { editRule, lastingRule, rule } from "./rule.js";
import { editShare, lastingShare, share } from "./share.js";

/** Every way to reach a record other than by level. A new kind is a file in this folder, and an entry here. */
export const GRANT_KINDS: readonly GrantKind[] = [share, editShare, lastingShare, rule, editRule, lastingRule, own];
