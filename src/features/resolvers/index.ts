import { getNamedType, type GraphQLField, type GraphQLObjectType, type GraphQLSchema } from "graphql";
import { capabilitiesByName, type DeclaredCapabilities, offeredCapabilities } from "../../access/capabilities.js";
import { CAPABILITIES, type Capability } from "../../access/permissions.js";
import type { Context } from "../../graphql/context.js";
import { holdsRecords } from "../../graphql/entities/holds-records.js";
import type { Feature, SchemaBuild } from "../../graphql/feature.js";
import type { Rule } from "../../graphql/guards.js";
import { objectTypesOf } from "../../graphql/object-types.js";
import { actionCheckProblem } from "./action-check.js";
import { declaredCapabilities } from "./capability-enum.js";
import { type Declarations, declarationsOf } from "./declarations.js";
import { checksIn } from "./guards.js";
import { claimNames } from "./names.js";
import { type Requirements, wrapProperty, wrapResolver } from "./wrap-field.js";

type Field = GraphQLField<unknown, Context>;

/** Serves instances of Ambit's own resolver classes that are written with the public guards and Context. */
export function publicResolvers(resolvers: readonly object[]): Feature {
  return featureOf(resolvers, CAPABILITIES, false);
}

/** Serves an adopter's resolver classes or instances, and their capabilities. Their names win over Ambit's later ones. */
export function adoptersFeatures(resolvers: readonly object[], capabilities: DeclaredCapabilities = {}): Feature[] {
  const instances = resolvers.map((given) => (typeof given === "function" ? new (given as new () => object)() : given));
  return [featureOf(instances, offeredCapabilities(capabilities), true), declaredCapabilities(capabilities)];
}

function featureOf(resolvers: readonly object[], capabilities: readonly Capability[], keepsNames: boolean): Feature {
  const offered = capabilitiesByName(capabilities);
  return {
    resolvers,
    beforeBuild(build) {
      const declared = declarationsOf(resolvers, build.metadata, new Set(build.entities.map(({ key }) => key)));
      refuseUnsupported(resolvers, declared, build);
      if (keepsNames) claimNames(declared, build);
      mark(declared, build, resolvers);
    },
    afterBuild(schema, build) {
      for (const type of objectTypesOf(schema)) {
        for (const field of Object.values(type.getFields())) {
          // A field of Ambit's that was renamed on a clash has the same extensions as the adopter's resolver that took
          // its name.
          if (field.extensions.servedFor !== resolvers || field.extensions.read) continue;
          serve(field, type, schema, requirementsOf(field, type, build, offered));
        }
      }
    },
  };
}

function refuseUnsupported(resolvers: readonly object[], { classes }: Declarations, { metadata }: SchemaBuild): void {
  const firstOwn = (entries: readonly { target: { name: string } }[]): string | undefined =>
    entries.find(({ target }) => classes.has(target))?.target.name;
  const authorized = firstOwn([...metadata.authorizedFields, ...metadata.authorizedResolver]);
  if (authorized) throw new Error(`${authorized} uses @Authorized. Use @SignedIn, @Requires or @Can in its place.`);
  const subscribing = firstOwn(metadata.subscriptions);
  if (subscribing) throw new Error(`${subscribing} has a @Subscription, which Ambit cannot serve. Use recordChanged.`);
  const plain = resolvers.find(
    ({ constructor }) => !metadata.resolverClasses.some(({ target }) => target === constructor),
  );
  if (plain) throw new Error(`${plain.constructor.name} is listed in \`resolvers\`, but has no @Resolver().`);
}

/**
 * Marks which fields are the adopter's, and whether any of the adopter's code runs for each. The built schema keeps
 * these marks.
 */
function mark(declared: Declarations, { metadata }: SchemaBuild, servedFor: object): void {
  const note = (
    target: SchemaBuild["metadata"]["fields"][number]["target"],
    fieldName: string,
    runsCode: boolean,
  ): void =>
    metadata.collectExtensionsFieldMetadata({
      target,
      fieldName,
      extensions: { servedFor, ...(runsCode && { runsCode }) },
    });
  for (const { target, name } of metadata.fields.filter((field) => declared.classes.has(field.target))) {
    const hasMiddleware =
      metadata.resolverMiddlewares.some((entry) => entry.target === target) ||
      metadata.middlewares.some((entry) => entry.target === target && entry.fieldName === name);
    note(target, name, hasMiddleware);
  }
  for (const { target, methodName } of [...declared.queries, ...declared.mutations, ...declared.fieldResolvers]) {
    note(target, methodName, true);
  }
}

function serve(field: Field, type: GraphQLObjectType, schema: GraphQLSchema, requirements: Requirements): void {
  const isMutation = type === schema.getMutationType();
  if (field.extensions.runsCode || requirements.needsToken) wrapResolver(field, requirements, isMutation);
  else wrapProperty(field);
  // Only an operation needs a guard. Any other field that leads to records is safe, because they are read again.
  if (isMutation || type === schema.getQueryType() || field.extensions.rule !== undefined) return;
  const result = getNamedType(field.type);
  if (holdsRecords(schema, result)) field.extensions = { ...field.extensions, rule: "signed in" satisfies Rule };
  else if (result.name.endsWith("Connection"))
    field.extensions = { ...field.extensions, rule: "public" satisfies Rule };
}

function requirementsOf(
  field: Field,
  type: GraphQLObjectType,
  build: SchemaBuild,
  offered: ReadonlyMap<string, Capability>,
): Requirements {
  // A field obeys the guards that its interfaces give it, even where its type declares it anew.
  const checks = [type, ...type.getInterfaces()].flatMap((owner) =>
    checksIn(owner.getFields()[field.name]?.extensions ?? {}),
  );
  const refuse = (problem: string): never => {
    throw new Error(`The guard on ${type.name}.${field.name} is wrong: ${problem}`);
  };
  const capabilities = checks.flatMap((check): Capability[] =>
    check.kind === "capability"
      ? [offered.get(check.name) ?? refuse(`there is no capability ${check.name}. Declare it in \`capabilities\`.`)]
      : [],
  );
  const actions = [...new Set(checks)].filter((check) => check.kind === "action");
  for (const check of actions) {
    const problem = actionCheckProblem(
      check,
      build.entities.find(({ key }) => key === check.entityKey),
      field,
    );
    if (problem) refuse(problem);
  }
  return { needsToken: checks.some(({ kind }) => kind !== "public"), capabilities, actions };
}
