import type { CsvRow } from "../csv/index.js";
import type { Job } from "./job.js";
import { RepeatedIds } from "./repeated-ids.js";
import { RowOrder } from "./row-order.js";
import { RowReader } from "./row-reader.js";
import { storeTeams, storeUnits, storeUsers } from "./store-directory.js";
import { storeRows } from "./store-rows.js";

const MAX_BATCH = 1000;

/** Imports the file one batch at a time, and frees each batch's memory when it is done. */
export async function importRows(job: Job, onProgress: (rowsDone: number) => void): Promise<void> {
  const { writer, entity, problems, signal } = job;
  const reader = new RowReader(job);
  const repeats = new RepeatedIds(job);
  const order = new RowOrder(job);
  // After an error the transaction will be rolled back, and the remaining rows are only checked. They still have to be
  // stored if the checks of later rows depend on them.
  const laterRowsDepend = order.hasSelfReferences || entity.fields.some(({ unique }) => unique);
  let rowsDone = 0;

  async function store(rows: CsvRow[]): Promise<void> {
    const inputs = await problems.passing(rows, (row) => reader.read(row));
    if (entity.own === "user") await storeUsers(job, inputs);
    else if (entity.own === "units") await storeUnits(job, inputs);
    else if (entity.own === "teams") await storeTeams(job, inputs);
    else await storeRows(job, inputs, () => laterRowsDepend || problems.total === 0);
    await writer.flush();
    writer.store.forget();
  }

  onProgress(0);
  await order.collectNames();
  for await (const batch of readingAhead(job.file.batches())) {
    for (const error of batch.errors) problems.add(error);
    const firsts = await repeats.without(batch.rows);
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
