import { stringify } from "csv-stringify/sync";
import { importCsv } from "../../features/import-export/support.js";
import type { Probe, ProbeContext } from "../probe.js";

const dryRun = ({ client }: ProbeContext, entity: string, rows: string[][], query = {}) =>
  importCsv(client, entity, stringify(rows), { dryRun: "true", ...query });

const guessesAt = ({ secrets }: ProbeContext, entity: string, field?: string) => [
  ...new Set(
    secrets
      .filter((secret) => secret.entity === entity && (field ?? secret.field) === secret.field)
      .flatMap(({ value }) => (typeof value === "string" && value.trim() !== "" ? value : [])),
  ),
];

/**
 * Rows whose key is a hidden value. Unique fields are left out: a new record that repeats such a value clashes with its
 * holder, as it does in a mutation, which is a documented exception.
 */
async function askMatches(context: ProbeContext, entity: string) {
  const answers = [];
  for (const { name, type } of context.world.entity(entity).fields) {
    const guesses = guessesAt(context, entity, name);
    if (type !== "STRING" || name === "externalId" || name === "username" || guesses.length === 0) continue;
    const rows = [[name], ...guesses.map((guess) => [guess])];
    const keys = entity === "Account" && name === "website" ? [name, "domain"] : [name];
    for (const match of keys) answers.push(await dryRun(context, entity, rows, { match }));
  }
  return answers;
}

/** References to hidden records, and by hidden keys, alone and beside a name. */
async function askLinks(context: ProbeContext) {
  const { world, random } = context;
  const answers = [];
  for (const [target, key, field] of [
    ["Account", "externalId", "externalId"],
    ["Account", "domain", "website"],
    ["Contact", "externalId", "externalId"],
    ["Contact", "email", "email"],
  ]) {
    const reference = target.toLowerCase();
    const names = ["", ...world.all(target).map(({ values }) => String(values.name ?? values.lastName))];
    const rows = guessesAt(context, target, field).map((guess) => ["Guess", guess, random.pick(names)]);
    const query = { "map.key": `${reference}.${key}` };
    answers.push(await dryRun(context, "Opportunity", [["name", "key", reference], ...rows], query));
  }
  const loose = guessesAt(context, "Account").map((guess) => ["Guess", guess]);
  for (const createMissing of ["false", "true"]) {
    answers.push(
      await dryRun(context, "Opportunity", [["name", "account"], ...loose], { auto: "true", createMissing }),
    );
  }
  return answers;
}

/** Each step as a guess for the records that are moved in secret. */
async function askSteps(context: ProbeContext) {
  const { world, changes } = context;
  const answers = [];
  for (const { name, entity, steps } of world.workflows) {
    const ids = new Set(
      changes.flatMap((change) => (change.kind === "transition" && change.workflow === name ? change.id : [])),
    );
    for (const step of ids.size > 0 ? steps : []) {
      const rows = [["ambitId", "at"], ...[...ids].map((id) => [id, step])];
      answers.push(await dryRun(context, entity, rows, { "map.at": `step.${name}` }));
    }
  }
  return answers;
}

/** Dry runs of the import's other ways to find a record: `match`, links by key, `createMissing` and steps. */
export default {
  async ask(context) {
    const answers = [await askLinks(context), await askSteps(context)];
    for (const entity of ["Account", "Contact", "Lead", "Product"]) answers.push(await askMatches(context, entity));
    return answers;
  },
} satisfies Probe;
