import { expect } from "vitest";
import { RecordChangedDocument } from "../../generated/graphql.js";
import { Live, PATIENCE, type Watch } from "../../features/subscriptions/support.js";
import type { Probe } from "../probe.js";

interface Listening {
  live: Live;
  watches: Watch[];
}

/** The viewer subscribes to every entity, and must hear nothing while the hidden changes are made. */
export default {
  async start({ client, world }) {
    const live = new Live(client);
    const watches = world.entities.map(({ name }) => live.send(RecordChangedDocument, { entity: name }));
    for (const watch of watches) expect(await watch.brief()).toEqual([["SYNC", null]]);
    return { live, watches };
  },

  /**
   * A test cannot wait for nothing to arrive. This cuts the LISTEN connection, which puts a SYNC at the end of each
   * subscription's backlog, and waits for that.
   */
  async ask({ server, phase }, { watches }) {
    if (phase === "before") return watches.map(() => []);
    await server.sql(`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and application_name = 'ambit live updates'`);
    const isSynced = ({ events }: Watch) => events.some(({ kind }) => kind === "SYNC");
    await expect.poll(() => watches.every(isSynced), PATIENCE).toBe(true);
    return watches.map(({ events, errors }) => [...errors, ...events.filter(({ kind }) => kind !== "SYNC")]);
  },

  stop: ({ live }) => live.close(),
} satisfies Probe<Listening>;
