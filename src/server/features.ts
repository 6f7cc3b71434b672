import "reflect-metadata";
import { apiKeys } from "../api-keys/index.js";
import { CRM_ENTITIES } from "../crm/index.js";
import { customEntities } from "../custom-entities/index.js";
import { directory } from "../directory/index.js";
import type { Authenticate } from "../graphql/context.js";
import type { Feature } from "../graphql/feature.js";
import { history } from "../history/index.js";
import { identity } from "../identity/index.js";
import { inspection } from "../inspection/index.js";
import { live } from "../live/index.js";
import type { Entity } from "../records/entities/entity.js";
import { type NewcomerField, withNewcomers } from "../records/entities/newcomers.js";
import type { Records } from "../records/records.js";
import { roleFiles } from "../role-files/index.js";
import { sharing } from "../sharing/index.js";
import { singleSignOn } from "../single-sign-on/index.js";
import { transfer } from "../transfer/index.js";
import { workflows } from "../workflows/index.js";
import type { Config } from "./config.js";

/** The fields that every CRM and custom entity has, adopters' too. */
const COMMON_FIELDS: readonly NewcomerField[] = [];

export function withCommonFields(entities: readonly Entity[], fields = COMMON_FIELDS): Entity[] {
  return entities.map((entity) => (entity.kind === "crm" ? withNewcomers(entity, fields) : entity));
}

export const BUILT_IN_ENTITIES: readonly Entity[] = [
  ...withCommonFields(CRM_ENTITIES),
  ...(directory.entities ?? []).map(({ entity }) => entity),
];

export function createFeatures(records: Records, config: Config): { features: Feature[]; authenticate: Authenticate } {
  const crm = { entities: records.declared.filter(({ kind }) => kind === "crm").map((entity) => ({ entity })) };
  const logins = identity(records, config);
  const keys = apiKeys(records, logins.authenticate, config);
  const configured = [singleSignOn, inspection, history, live, transfer].map((feature) => feature(records, config));
  return {
    authenticate: keys.authenticate,
    features: [logins, keys, crm, directory, workflows, sharing, customEntities, roleFiles, ...configured],
  };
}
