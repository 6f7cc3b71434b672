import type { Change } from "../model/changes.js";
import type { Secret } from "../model/hidden-changes.js";
import type { Random } from "../model/random.js";
import type { Rights } from "../model/rights.js";
import type { World } from "../model/world.js";
import type { Client } from "../support/client.js";
import type { TestServer } from "../support/server.js";

/** The same before and after the hidden changes, but for `phase`: so the same questions are asked twice. */
export interface Scene {
  server: TestServer;
  /** As it was before the hidden changes. */
  world: World;
  /** The viewer's. */
  client: Client;
  /** The viewer's too, on one server for each SQL shape. */
  shapes: Client[];
  /** What the model allows the viewer, such as `rights.has("VIEW_AUDIT")` and `rights.can("VIEW", row)`. */
  rights: Rights;
  /** What the administrator does between the two rounds. */
  changes: Change[];
  /** The old and new values in those changes, to aim filters and searches at. */
  secrets: Secret[];
  /** Starts afresh for each call. */
  random: Random;
  phase: "before" | "after";
}

/**
 * One way to reach data. The default export of every file in probes/ takes part in hidden-data.test.ts.
 * For each viewer it runs `start`, `ask`, the hidden changes, `ask` again, and `stop`.
 */
export interface Probe<State = undefined> {
  /** For whatever must be listening while the changes are made. */
  start?(scene: Scene): Promise<State>;
  /** Both answers must be equal, once properties named `updatedAt` and `version` are dropped. */
  ask(scene: Scene, state: State): Promise<unknown>;
  stop?(state: State): Promise<void> | void;
  /** Set if asking leaves traces, as even a refused mutation does. It is then asked first before, and last after. */
  leavesTraces?: boolean;
}
