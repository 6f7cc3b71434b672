import { setTimeout as sleep } from "node:timers/promises";
import { withMigrationLock } from "../../database/migrate.js";
import type { Host } from "../../graphql/feature.js";
import type { Entity } from "../../records/entities/entity.js";
import type { Index } from "../../records/entities/table.js";
import { queryableOf, updateIndexes } from "./update-indexes.js";

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 10 * 60 * 1000;

/**
 * Builds the indexes that a change of definition has left to do on a large table, while the server goes on serving.
 * If the server stops first, the next start of any server builds the rest.
 */
export class IndexBuilder {
  private readonly stopping = new AbortController();
  private queue = Promise.resolve();
  private host?: Host;

  constructor(private readonly declared: readonly Entity[]) {}

  attach(host: Host): void {
    this.host = host;
    host.app.addHook("onClose", async () => {
      this.stopping.abort();
      await this.queue;
    });
  }

  request(entity: Entity, outdated: readonly Index[]): void {
    const { host } = this;
    if (host) this.queue = this.queue.then(() => this.build(host, entity, outdated));
  }

  private async build({ app, directDatabaseUrl }: Host, { table }: Entity, outdated: readonly Index[]): Promise<void> {
    const { signal } = this.stopping;
    const update = { declared: this.declared, signal, onProgress: (message: string) => app.log.info(message) };
    for (let pause = FIRST_RETRY_MS; !signal.aborted; pause = Math.min(pause * 4, LONGEST_RETRY_MS)) {
      try {
        return await withMigrationLock(directDatabaseUrl, signal, async (client) => {
          // One statement can take minutes, and must not keep the server from stopping.
          const hangUp = (): void => void client.end();
          signal.addEventListener("abort", hangUp);
          await updateIndexes(queryableOf(client), update, { table, outdated }).finally(() =>
            signal.removeEventListener("abort", hangUp),
          );
        });
      } catch (err) {
        if (!signal.aborted) app.log.error({ err }, `building the indexes of ${table} failed, and will be tried again`);
        await sleep(pause, undefined, { signal, ref: false }).catch(() => undefined);
      }
    }
  }
}
