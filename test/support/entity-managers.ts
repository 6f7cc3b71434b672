import { Utils } from "@mikro-orm/core";
import { Database } from "../../src/database/database.js";
import {
  type EntityWork,
  isLoadedRecord,
  readEntities,
  writeEntities,
} from "../../src/features/entity-manager/index.js";
import type { Entity } from "../../src/records/entities/entity.js";
import type { OrmSettings } from "../../src/records/entities/orm-schemas.js";
import { DEFAULT_RECORD_LIMITS } from "../../src/records/limits.js";
import { newPlanning } from "../../src/records/paging/planning.js";
import { Records } from "../../src/records/records.js";
import { BUILT_IN_ENTITIES, withCommonFields } from "../../src/server/features.js";
import type { TestServer } from "./server.js";

/** Runs code on a test server's database with the EntityManager that a resolver would get. */
export function entityManagersOf(
  server: TestServer,
  { entities = [] as Entity[], orm = undefined as OrmSettings } = {},
) {
  const statements: string[] = [];
  const database = new Database({ url: server.databaseUrl, onStatement: (text) => statements.push(text) });
  const settings = { limits: DEFAULT_RECORD_LIMITS, ...newPlanning(database), orm };
  const records = new Records(database, withCommonFields([...BUILT_IN_ENTITIES, ...entities]), settings);
  return {
    statements,
    records,
    as(userId: string, organizationId = server.mainId) {
      const viewer = () => records.viewer({ userId, organizationId });
      return {
        read: async <T>(work: EntityWork<T>) => readEntities(records.open(await viewer()), work),
        write: async <T>(work: EntityWork<T>) => records.write(await viewer(), (writer) => writeEntities(writer, work)),
      };
    },
    close: () => database.close(),
  };
}

export type EntityManagers = ReturnType<typeof entityManagersOf>;

/** A loaded record's own values, with an id in place of each reference. */
export function plainRecord(record: unknown): Record<string, unknown> | null {
  if (!record) return null;
  const values = Object.entries(record).filter(([, value]) => !Utils.isCollection(value));
  return Object.fromEntries(values.map(([name, value]) => [name, isLoadedRecord(value) ? value.id : value]));
}
