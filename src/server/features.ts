import "reflect-metadata";
import { apiKeys } from "../features/auth/api-keys/index.js";
import { CRM_ENTITIES } from "../features/crm/index.js";
import { customEntities } from "../features/custom-entities/index.js";
import { deletedRecords } from "../features/deleted-records/index.js";
import { directory } from "../features/directory/index.js";
import type { Authenticate } from "../graphql/context.js";
import type { Feature } from "../graphql/feature.js";
import { history } from "../features/history/index.js";
import { identity } from "../features/auth/logins/index.js";
import { inspection } from "../features/access-inspection/index.js";
import { leadConversion } from "../features/lead-conversion/index.js";
import { live } from "../features/subscriptions/index.js";
import type { Entity } from "../records/entities/entity.js";
import { type NewcomerField, withNewcomers } from "../records/entities/newcomers.js";
import type { Records } from "../records/records.js";
import { roleFiles } from "../features/role-files/index.js";
import { sharing } from "../features/sharing/index.js";
import { sharingRules } from "../features/sharing-rules/index.js";
import { singleSignOn } from "../features/auth/single-sign-on/index.js";
import { transfer } from "../features/import-export/index.js";
import { viewingAs } from "../features/auth/view-as/index.js";
import { workflows } from "../features/workflows/index.js";
import type { Config } from "./config.js";
import { IndexBuilder } from "./tables/index-builder.js";

/** The fields that every CRM and custom entity has, adopters' too. */
const COMMON_FIELDS: readonly NewcomerField[] = [];

/** An entity that is listed again, as a built-in one is with its extensions, takes the place of the earlier entry. */
export function withCommonFields(entities: readonly Entity[], fields = COMMON_FIELDS): Entity[] {
  const byKey = new Map(entities.map((entity) => [entity.key, entity]));
  return [...byKey.values()].map((entity) => (entity.kind === "crm" ? withNewcomers(entity, fields) : entity));
}

export const BUILT_IN_ENTITIES: readonly Entity[] = [
  ...withCommonFields(CRM_ENTITIES),
  ...(directory.entities ?? []).map(({ entity }) => entity),
];

export function createFeatures(records: Records, config: Config): { features: Feature[]; authenticate: Authenticate } {
  const crm = { entities: records.declared.filter(({ kind }) => kind === "crm").map((entity) => ({ entity })) };
  const logins = identity(records, config);
  const keys = apiKeys(records, logins.authenticate, config);
  const viewAs = viewingAs(records, keys.authenticate);
  const indexes = new IndexBuilder(records.declared);
  const custom: Feature = {
    ...customEntities((entity, outdated) => indexes.request(entity, outdated)),
    attach: (host) => indexes.attach(host),
  };
  const configured = [singleSignOn, inspection, history, deletedRecords, live, transfer].map((feature) =>
    feature(records, config),
  );
  return {
    authenticate: viewAs.authenticate,
    features: [
      logins,
      keys,
      viewAs,
      crm,
      directory,
      workflows,
      sharing,
      sharingRules,
      custom,
      roleFiles,
      leadConversion,
      ...configured,
    ],
  };
}
