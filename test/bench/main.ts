import { availableParallelism, cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { compare } from "./parts/compare.ts";
import { everyday } from "./parts/everyday.ts";
import { grants } from "./parts/grants.ts";
import { importRows } from "./parts/import.ts";
import { inspect } from "./parts/inspect.ts";
import { large, loadLarge } from "./parts/large.ts";
import { pages } from "./parts/pages.ts";
import { replica } from "./parts/replica.ts";
import { tree } from "./parts/tree.ts";
import { upgrade } from "./parts/upgrade.ts";
import { whole } from "./parts/whole.ts";
import { DATA_DIR, query, startPostgres } from "./support/postgres.ts";
import { printTargets } from "./support/report.ts";

export interface Run {
  serverUrl: string;
  isShort: boolean;
  records: number;
  /** The length of one turn. */
  seconds: number;
  only: { viewer: RegExp; work: RegExp };
}

const USUAL_PARTS = {
  compare,
  everyday,
  whole,
  pages,
  grants,
  tree,
  inspect,
  import: importRows,
};

const PARTS: Record<string, (run: Run) => Promise<unknown>> = {
  ...USUAL_PARTS,
  upgrade,
  replica,
  large,
  "load-large": loadLarge,
};

const USAGE = `Usage: npm run bench -- [--short] [--records N] [--seconds N] [--viewer PATTERN] [--work PATTERN] [PART...]
Parts: ${Object.keys(PARTS).join(", ")}. Default: all before upgrade.
The data stays in ${DATA_DIR} for the next run. AMBIT_BENCH_DIR names another folder.`;

function readArguments() {
  const text = { type: "string" } as const;
  const options = {
    short: { type: "boolean" },
    help: { type: "boolean" },
    records: text,
    seconds: text,
    viewer: text,
    work: text,
  } as const;
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
    if (unknown) throw new Error(`There is no part ${unknown}.`);
    const seconds = Number(values.seconds ?? (values.short ? 0.05 : 0.5));
    if (!(seconds > 0)) throw new Error("--seconds must be a number above 0.");
    const records = Number(values.records ?? (values.short ? 100_000 : 1_000_000));
    if (!(records > 0 && records % 20_000 === 0)) throw new Error("--records must be a multiple of 20,000.");
    return {
      ...{ seconds, records, isShort: values.short ?? false },
      only: { viewer: new RegExp(values.viewer ?? "", "i"), work: new RegExp(values.work ?? "", "i") },
      parts: positionals.length > 0 ? positionals : Object.keys(USUAL_PARTS),
    };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const { parts, ...settings } = readArguments();
// Leaving by `exit` lets each server's own exit handler stop it.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));
const postgres = await startPostgres();
try {
  const [{ server_version }] = await query(postgres.url, "show server_version");
  const machine = `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  console.log(`${machine}, Node ${process.versions.node}, PostgreSQL ${server_version}`);
  console.log(`${settings.records.toLocaleString("en")} accounts, turns of ${settings.seconds} s`);
  for (const name of parts) await PARTS[name]({ ...settings, serverUrl: postgres.url });
  printTargets();
} finally {
  await postgres.stop();
}
