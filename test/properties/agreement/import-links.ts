import { stringify } from "csv-stringify/sync";
import { expect } from "vitest";
import { importCsv } from "../../features/import-export/support.js";
import type { Viewer } from "../../model/random-world.js";
import type { Tally } from "../tally.js";

/** An import's link by a key finds exactly the records of the row's organization in which the viewer sees that key. */
export async function checkImportLinks({ client, rights }: Viewer, tally: Tally) {
  const { world } = rights;
  if (!rights.has("IMPORT_RECORDS")) return;
  for (const key of ["externalId", "email"]) {
    const field = world.field("Contact", key);
    const contacts = world.all("Contact").filter(({ values }) => values[key]);
    const seen = contacts.filter((row) => rights.can("VIEW", row) && rights.canOnField("VIEW", row, field));
    const same = (a: unknown, b: unknown) => String(a).toLowerCase() === String(b).toLowerCase();
    for (const organizationId of new Set(contacts.map((row) => row.organizationId))) {
      const texts = [...new Set(contacts.map(({ values }) => String(values[key])))];
      const file = stringify([["name", "key"], ...texts.map((text) => ["Deal", text])]);
      const query = { dryRun: "true", organizationId, "map.key": `contact.${key}` };
      const { errors = [] } = await importCsv(client, "Opportunity", file, query);
      for (const [index, text] of texts.entries()) {
        const { length } = seen.filter((row) => row.organizationId === organizationId && same(row.values[key], text));
        const message = errors.find(({ row, column }) => row === index + 2 && column === "key")?.message ?? "";
        const found = message.startsWith("There is no Contact") ? 0 : Number(/it names (\d+)/.exec(message)?.[1] ?? 1);
        expect(found, `${key} ${text}: ${message}`).toBe(length);
        tally.add("import link found", length === 1);
      }
    }
  }
}
