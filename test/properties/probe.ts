import type { Change } from "../model/changes.js";
import type { Secret } from "../model/hidden-changes.js";
import type { Random } from "../model/random.js";
import type { Rights } from "../model/rights.js";
import type { World } from "../model/world.js";
import type { Client } from "../support/client.js";
import type { TestServer } from "../support/server.js";

/**
 * What a probe is given. Only `phase` differs before and after the hidden changes, so it asks the same questions twice.
 */
export interface ProbeContext {
  server: TestServer;
  /** The model as it was before the hidden changes. */
  world: World;
  /** A client that is logged in as the viewer. */
  client: Client;
  /** More clients for the viewer, each on a server that is tuned to use a different SQL shape. */
  shapes: Client[];
  /** What the model allows the viewer, such as `rights.has("VIEW_AUDIT")` and `rights.can("VIEW", row)`. */
  rights: Rights;
  /** What the administrator does between the two rounds. */
  changes: Change[];
  /** The old and new values in those changes, to aim filters and searches at. */
  secrets: Secret[];
  /** Has the same seed in both phases, so it makes the same choices. */
  random: Random;
  phase: "before" | "after";
}

/**
 * One way to reach data. The default export of every file in probes/ takes part in hidden-data.test.ts.
 * For each viewer it runs `start`, `ask`, the hidden changes, `ask` again, and `stop`.
 */
export interface Probe<State = undefined> {
  /** For whatever must be listening while the changes are made. */
  start?(context: ProbeContext): Promise<State>;
  /** Both answers must be equal, once properties named `updatedAt` and `version` are dropped. */
  ask(context: ProbeContext, state: State): Promise<unknown>;
  stop?(state: State): Promise<void> | void;
  /**
   * Set this if asking writes anything, as even a refused mutation does to the history. The probe then runs first in
   * the "before" phase and last in the "after" phase, so that other probes do not notice it.
   */
  hasSideEffects?: boolean;
}
