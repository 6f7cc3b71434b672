import type { FastifyInstance } from "fastify";
import type { GraphQLSchema } from "graphql";
import type { Catalog } from "../records/entities/catalog.js";
import type { Entity } from "../records/entities/entity.js";
import type { VisibleRecord } from "../records/visible-record.js";
import type { Writer } from "../records/writes/writer.js";
import type { Context, Payload } from "./context.js";
import type { InputSpec, OutputSpec } from "./declare.js";
import type { EntityTypes } from "./entities/registry.js";
import type { Executor } from "./execution/executors.js";
import type { Names } from "./give-way.js";
import type { OperationRequest, PreparedOperation } from "./limits/operations.js";
import type { Metadata } from "./metadata.js";

export type RecordField = OutputSpec<VisibleRecord>;

/** A declared entity, and whatever its API has beyond what follows from the declaration. */
export interface EntityApi {
  entity: Entity;
  fields?: readonly RecordField[];
  payloadFields?: readonly OutputSpec<Payload>[];
  createInput?: readonly InputSpec[];
  updateInput?: readonly InputSpec[];
  create?: (writer: Writer, input: never) => Promise<string>;
  update?: (writer: Writer, id: string, input: never, expectedVersion?: number | null) => Promise<void>;
  remove?: (writer: Writer, id: string, expectedVersion?: number | null) => Promise<void>;
}

/** What the server gives a feature's routes and background work. */
export interface Host {
  app: FastifyInstance;
  /** What is declared in code. A request runs on the schema that `prepareOperation` gives, which may have more. */
  schema: GraphQLSchema;
  /** The schema that also has the catalog's run-time entities and fields. */
  schemaFor(catalog: Catalog): GraphQLSchema;
  /** `authorization` is the value of that header. */
  contextFor(authorization: string | undefined, address: string): Context;
  /** Chooses the caller's schema, parses and validates the operation, and holds it and its variables to the limits. */
  prepareOperation: (request: OperationRequest, context: Context) => Promise<PreparedOperation>;
  execute: Executor;
  /** The most that one GraphQL request may take, on any transport. */
  maxBodyBytes: number;
  /** Reaches PostgreSQL itself, past any pooler. */
  directDatabaseUrl: string;
}

/** One schema while it is being built. */
export interface SchemaBuild {
  /** TypeGraphQL's declarations. Changes to them affect this schema alone. */
  metadata: Metadata;
  names: Names;
  /** The entities that are declared in code. */
  entities: readonly Entity[];
}

/** What one folder adds to the server. */
export interface Feature {
  entities?: readonly EntityApi[];
  /** Instances of TypeGraphQL resolver classes. */
  resolvers?: readonly object[];
  /** Fields for a record type. `entity` is undefined for CustomRecord, which serves every custom entity. */
  recordFields?: (entity: Entity | undefined) => readonly RecordField[];
  /** Called with the fields that all features add to CustomRecord. */
  declareCustomRecord?: (added: readonly RecordField[]) => EntityTypes;
  /** Called for each schema once everything is declared, and before any name gives way. */
  beforeBuild?: (build: SchemaBuild) => void;
  /** Called for each schema before its guards are checked. */
  afterBuild?: (schema: GraphQLSchema, build: SchemaBuild) => void;
  /** Adds routes, and through Fastify's hooks whatever starts and stops with the server. */
  attach?: (host: Host) => void | Promise<void>;
}
