import { stringify } from "csv-stringify/sync";
import { exportCsv, importCsv, requestExport } from "../../features/import-export/support.js";
import type { Probe, ProbeContext } from "../probe.js";

async function exported({ client, rights }: ProbeContext, entity: string, query = {}) {
  if (!rights.has("EXPORT_RECORDS")) return (await requestExport(client, entity, query)).json();
  return (await exportCsv(client, entity, query)).rows;
}

/** Exports all records, then searches and sorts the export by hidden values. */
async function askExports(context: ProbeContext, entity: string) {
  const answers = [await exported(context, entity)];
  const secrets = context.secrets.filter((secret) => secret.entity === entity && secret.value !== null);
  for (const { field, value } of context.random.sample(secrets, 2)) {
    const { type } = context.world.field(entity, field);
    const orderBy = type === "TEXT" || type === "REFERENCE" ? [] : [{ field, direction: "DESC" }];
    answers.push(
      await exported(context, entity, { orderBy }),
      await exported(context, entity, { search: String(value) }),
    );
  }
  return answers;
}

/** Dry runs whose cells guess at hidden values, and at the names of hidden records. */
async function askImports({ world, client, secrets, random }: ProbeContext, entity: string) {
  const ids = random.sample(world.all(entity), 8).map(({ id }) => id);
  const answers = [];
  for (const field of world.entity(entity).fields.filter(({ isList }) => !isList)) {
    const guesses = secrets.filter((secret) =>
      field.target ? secret.entity === field.target : secret.entity === entity && secret.field === field.name,
    );
    if (guesses.length === 0 || ids.length === 0) continue;
    const rows = ids.map((id) => [id, String(random.pick(guesses).value ?? "")]);
    answers.push(await importCsv(client, entity, stringify([["ambitId", field.name], ...rows]), { dryRun: "true" }));
  }
  return answers;
}

export default {
  async ask(context) {
    const answers = {};
    for (const { name } of context.world.entities.filter(({ name }) => name !== "Role" && name !== "Organization")) {
      answers[name] = [await askExports(context, name), await askImports(context, name)];
    }
    return answers;
  },
} satisfies Probe;
