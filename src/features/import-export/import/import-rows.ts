import type { CsvRow } from "../csv/index.js";
import type { Job } from "./job.js";
import { Names } from "./names.js";
import { References } from "./references.js";
import { RepeatedIds } from "./repeated-ids.js";
import { RowKeys } from "./row-keys.js";
import { RowOrder } from "./row-order.js";
import { RowReader } from "./row-reader.js";
import { storeTeams, storeUnits, storeUsers } from "./store-directory.js";
import { storeRows } from "./store-rows.js";

const MAX_BATCH = 1000;

/** Imports the file one batch at a time, and frees each batch's memory when it is done. */
export async function importRows(job: Job, onProgress: (rowsDone: number) => void): Promise<void> {
  const { writer, entity, problems, signal } = job;
  const names = new Names(writer.store, entity);
  const keys = new RowKeys(job, names);
  const references = new References(job, names);
  const reader = new RowReader(job, names, keys, references);
  const repeats = new RepeatedIds(job, keys);
  const order = new RowOrder(job, keys);
  // After an error the transaction will be rolled back, and the remaining rows are only checked. They still have to be
  // stored if the checks of later rows, or of their own steps, depend on them.
  const laterRowsDepend =
    order.hasSelfReferences ||
    entity.fields.some(({ unique }) => unique) ||
    job.file.columns.some(({ field }) => field.kind === "step");
  let rowsDone = 0;

  async function store(rows: CsvRow[]): Promise<void> {
    const inputs = await problems.passing(rows, (row) => reader.read(row));
    if (entity.own === "user") await storeUsers(job, inputs);
    else if (entity.own === "units") await storeUnits(job, inputs);
    else if (entity.own === "teams") await storeTeams(job, inputs);
    else await storeRows(job, inputs, () => laterRowsDepend || problems.total === 0);
    await writer.flush();
    writer.store.forget();
    references.endBatch();
  }

  onProgress(0);
  await order.collectNames();
  for await (const batch of readingAhead(job.file.batches())) {
    for (const error of batch.errors) problems.add(error);
    const firsts = await repeats.without(await keys.match(batch.rows, (row, error) => problems.note(row, error)));
    const kept = new Set(firsts);
    const queue = [...firsts, ...order.done(batch.rows.filter((row) => !kept.has(row)))];
    rowsDone += new Set(batch.errors.map(({ row }) => row)).size + batch.rows.length - firsts.length;
    while (queue.length > 0) {
      signal.throwIfAborted();
      const rows = order.ready(queue.splice(0, MAX_BATCH));
      await store(rows);
      for (const released of order.done(rows)) queue.push(released);
      onProgress((rowsDone += rows.length));
    }
    signal.throwIfAborted();
  }
  order.refuseWaiting();
}

/** Parses the next batch while the database works on this one. */
async function* readingAhead<T>(source: AsyncGenerator<T>): AsyncGenerator<T> {
  try {
    for (let current = await source.next(); !current.done;) {
      const next = source.next();
      // A failure is thrown by the `await` below. This only prevents an unhandled rejection until then, or if the
      // caller stops early.
      next.catch(() => undefined);
      yield current.value;
      current = await next;
    }
  } finally {
    await source.return(undefined);
  }
}
