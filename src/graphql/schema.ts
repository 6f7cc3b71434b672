import {
  assertValidSchema,
  getNamedType,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  isAbstractType,
  isObjectType,
  specifiedDirectives,
} from "graphql";
import { buildSchemaSync, type ClassType } from "type-graphql";
import { AtomicDirective, supportAtomic } from "./atomic.js";
import { VisibleRecord } from "../records/visible-record.js";
import { trackCommits } from "./commits.js";
import type { Context } from "./context.js";
import { resolverFor } from "./declare.js";
import { checkDefaultValues } from "./default-values.js";
import { bulkOperations } from "./entities/bulk-operations.js";
import { holdsRecords } from "./entities/holds-records.js";
import { entityOperations } from "./entities/operations.js";
import { RECORD_INTERFACES } from "./entities/record-interface.js";
import { RecordResolver } from "./entities/record-resolver.js";
import { declareEntityTypes, displacedFields } from "./entities/record-type.js";
import { baseName, CUSTOM_RECORD, type EntityTypes, type SchemaNames, withTypes } from "./entities/registry.js";
import { resolveRecordType } from "./entities/resolve-type.js";
import { customApis, type RunTime, serveRestAsCustomRecords, withRunTimeFields } from "./entities/run-time.js";
import { SEARCH } from "./entities/search.js";
import { withSharedArguments } from "./execution/shared-arguments.js";
import type { EntityApi, Feature } from "./feature.js";
import { Names } from "./give-way.js";
import { enforceRules } from "./field-rules.js";
import { meterFields } from "./limits/metered-fields.js";
import { dropAuthorized, keepResolvers, type Metadata, withOwnMetadata } from "./metadata.js";

/** Each call gives a schema of its own, and leaves those of earlier calls as they are. */
export function buildApi(features: readonly Feature[], runTime?: RunTime): GraphQLSchema {
  const types = new Map<string, EntityTypes>();
  return withOwnMetadata((metadata) => withTypes(types, () => build(features, metadata, types, runTime)));
}

function build(
  features: readonly Feature[],
  metadata: Metadata,
  types: Map<string, EntityTypes>,
  runTime?: RunTime,
): GraphQLSchema {
  const apis = features
    .flatMap((feature) => feature.entities ?? [])
    .map((api) => (runTime ? withRunTimeFields(api, runTime) : api));
  const added: NonNullable<Feature["recordFields"]> = (entity) =>
    features.flatMap((feature) => feature.recordFields?.(entity) ?? []);
  const names = new Names(metadata);
  const declare = (api: EntityApi): object => {
    types.set(api.entity.key, declareEntityTypes(api, added(api.entity)));
    return resolverFor(`${baseName(api.entity)}Resolver`, entityOperations(api));
  };
  const derived = apis.map((api) => names.claimFor(api.entity, () => declare(api)));
  for (const { declareCustomRecord } of features) {
    if (declareCustomRecord) types.set(CUSTOM_RECORD, declareCustomRecord(added(undefined)));
  }

  const resolvers = [
    ...derived,
    resolverFor("SearchResolver", [SEARCH]),
    resolverFor("BulkResolver", bulkOperations),
    ...features.flatMap((feature) => feature.resolvers ?? []),
  ];
  const recordResolver = new RecordResolver();
  keepResolvers(metadata, [recordResolver, ...resolvers]);
  const custom = runTime ? customApis(runTime) : [];
  for (const { entity } of custom) names.claimFieldsOf(entity);
  const building = { metadata, names, entities: apis.map(({ entity }) => entity) };
  for (const feature of features) feature.beforeBuild?.(building);
  dropAuthorized(metadata);
  names.giveWay(RECORD_INTERFACES);
  if (runTime) names.declareWhereFree(custom, runTime.declared, (api) => resolvers.push(declare(api)));
  const typed = [...types];
  if (runTime) serveRestAsCustomRecords(types, runTime);
  const instances = new Map([recordResolver, ...resolvers].map((resolver) => [resolver.constructor, resolver]));
  const schema = buildSchemaSync({
    resolvers: [RecordResolver, ...resolvers.map((resolver) => resolver.constructor)],
    directives: [...specifiedDirectives, AtomicDirective],
    // Whatever else it is asked for is a middleware class.
    container: { get: (type: ClassType) => instances.get(type) ?? instances.set(type, new type()).get(type) },
    // TypeGraphQL asks for one, but every subscription here brings its own source.
    pubSub: { publish: noTopics, subscribe: noTopics },
    // Its check runs a whole introspection. `assertValidSchema` and `checkDefaultValues` find the same mistakes sooner.
    skipCheck: true,
  });
  assertValidSchema(schema);
  checkDefaultValues(schema);
  const nameOf = (type: ClassType): string =>
    [...metadata.objectTypes, ...metadata.inputTypes].find(({ target }) => target === type)?.name ?? type.name;
  const ambit: SchemaNames = {
    types: new Map(typed.map(([key, { record, filter }]) => [key, { record: nameOf(record), filter: nameOf(filter) }])),
    displaced: [...names.displacedIn(schema), ...apis.flatMap((api) => displacedFields(api, added(api.entity)))],
  };
  schema.extensions = { ...schema.extensions, ambit };
  finish(schema);
  for (const feature of features) feature.afterBuild?.(schema, building);
  refuseUnguarded(schema);
  enforceRules(schema);
  trackCommits(schema);
  supportAtomic(schema);
  meterFields(schema);
  return schema;
}

function noTopics(): never {
  throw new Error("A subscription needs a subscribe function.");
}

const ROOT_DESCRIPTIONS: Record<string, string> = {
  Query: "Reads. Each takes the header `Authorization: Bearer <token>`, and shows only what the viewer may see.",
  Mutation: "Writes. One that fails changes nothing.",
  Subscription: "Live updates over graphql-ws. Each event is judged with the subscriber's rights at that moment.",
};

/** Sets what TypeGraphQL has no option for, or would wrap in a promise. */
function finish(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    type.description ??= ROOT_DESCRIPTIONS[type.name];
    if (isAbstractType(type) && holdsRecords(schema, type)) {
      // An adopter's union can have other members beside records.
      const resolveOther = type.resolveType;
      type.resolveType = (value, context, info, abstractType) =>
        value instanceof VisibleRecord
          ? resolveRecordType(value, context, info)
          : resolveOther?.(value, context, info, abstractType);
    }
    if (!isObjectType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      const read = field.extensions.read as GraphQLFieldResolver<unknown, Context> | undefined;
      if (read) field.resolve = field.args.length > 0 ? withSharedArguments(read) : read;
    }
  }
}

/** Closed by default: every operation, and every field that leads to records, must declare its rule. */
function refuseUnguarded(schema: GraphQLSchema): void {
  const unguarded = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .flatMap((type) =>
      Object.values(type.getFields())
        .filter(({ type: result, extensions: { rule } }) => {
          if (type.name in ROOT_DESCRIPTIONS) return rule === undefined || rule === "through the store";
          const target = getNamedType(result);
          return rule === undefined && (holdsRecords(schema, target) || target.name.endsWith("Connection"));
        })
        .map((field) => `${type.name}.${field.name}`),
    );
  if (unguarded.length > 0) {
    throw new Error(`No access rule on ${unguarded.join(", ")}. Add a guard, such as @SignedIn, @Requires or @Public.`);
  }
}
