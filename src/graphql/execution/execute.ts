import { type ExecutionResult, getVariableValues, GraphQLError, locatedError, OperationTypeNode } from "graphql";
import { Branch, type Key } from "./branch.js";
import { type FieldPlan, type Operation, planRoot, type Shape } from "./plan.js";

// The executor. graphql-js works out each field's definition and arguments again for each row, and makes a promise for
// every object above a pending value. For a page of records that costs more than the SQL, so Ambit does this instead:
//
// 1. Plan (plan.ts). Each selected field gets one FieldPlan, with its resolver, arguments and type, which all rows
// share. Its subfields are planned when the first value arrives, once for each concrete type.
// 2. Fill. Each object or list of the answer is a Branch, and values are written straight into it. Where a resolver
// returns a promise, null reserves the key and `pending` goes up. The answer is complete when that is back at zero.
// 3. Fail. An error puts null in its field. If the field is non-null, the null moves up to the nearest nullable
// ancestor. The branches on the way are "cut", and values that arrive for them later are dropped.
//
// For example, `{ accounts { nodes { name organization { name } } } }` has five plans, however many rows there are.
// With 50 rows, the 50 account names are written at once, and 50 promises for `organization` are pending. Each fills in
// its own row when it settles. The top fields of a mutation go through these steps one after another.

const MAX_VARIABLE_ERRORS = 50;

/**
 * Gives the same result as graphql-js's `execute` for a valid operation. `event` is the source value of a
 * subscription's top field.
 */
export async function executeOperation(
  { schema, operation, fragments }: Omit<Operation, "variableValues">,
  variables: Readonly<Record<string, unknown>> | null | undefined,
  context: unknown,
  event?: unknown,
): Promise<ExecutionResult> {
  const definitions = operation.variableDefinitions ?? [];
  const { coerced, errors } = getVariableValues(schema, definitions, variables ?? {}, {
    maxErrors: MAX_VARIABLE_ERRORS,
  });
  if (errors) return { errors };
  const type = schema.getRootType(operation.operation);
  if (!type) throw new Error(`The schema has no ${operation.operation}.`);

  const execution = new Execution(context);
  const root = new Branch("object");
  try {
    const fields = planRoot({ schema, operation, fragments, variableValues: coerced }, type);
    const steps = operation.operation === OperationTypeNode.MUTATION ? fields.map((field) => [field]) : [fields];
    for (const step of steps) if (!root.isCut) await execution.complete(root, step, event);
  } catch (error) {
    // Planning throws if the variable of an @skip or @include on a top field is null.
    if (error instanceof GraphQLError) return { errors: [error], data: null };
    throw error;
  }
  const data = root.isCut ? null : root.content;
  return execution.errors.length === 0 ? { data } : { errors: execution.errors, data };
}

/** Fills the answer in place, and counts the values that it still waits for. */
class Execution {
  readonly errors: GraphQLError[] = [];
  private pending = 0;
  private finish?: () => void;

  constructor(private readonly context: unknown) {}

  /** Resolves once nothing that these top fields started is left running. */
  complete(root: Branch, fields: readonly FieldPlan[], source: unknown): Promise<void> {
    return new Promise((resolve) => {
      this.finish = resolve;
      this.fill(root, fields, source);
      if (this.pending === 0) resolve();
    });
  }

  private fill(branch: Branch, fields: readonly FieldPlan[], source: unknown): void {
    for (const field of fields) {
      try {
        this.put(branch, field.key, field, field.shape, field.resolve(source, this.context));
      } catch (error) {
        this.fail(branch, field.key, field, field.shape, error);
      }
      if (branch.isCut) return;
    }
  }

  private put(branch: Branch, key: Key, field: FieldPlan, shape: Shape, value: unknown): void {
    if (typeof value === "object") {
      if (value instanceof Promise) return this.putLater(branch, key, field, shape, value);
      if (value instanceof Error) throw value;
    }
    if (value == null) {
      const { parentType, fieldName } = field.info;
      if (shape.isRequired)
        throw new Error(`Cannot return null for non-nullable field ${parentType.name}.${fieldName}.`);
      branch.content[key] = null;
    } else if (shape.leaf) {
      const serialized = shape.leaf.serialize(value);
      if (serialized == null) throw new Error(`${shape.leaf.name} must not serialize a value to null.`);
      branch.content[key] = serialized;
    } else if (shape.composite) {
      const fields = field.fieldsOf(value, shape.composite, this.context);
      this.fill(new Branch("object", branch, key, shape.isRequired), fields, value);
    } else if (shape.item) {
      if (!Array.isArray(value)) throw new Error(`The value of ${field.info.fieldName} must be an array.`);
      this.fillList(new Branch("list", branch, key, shape.isRequired), field, shape.item, value);
    }
  }

  private fillList(list: Branch, field: FieldPlan, shape: Shape, items: readonly unknown[]): void {
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      // Once the list is cut, a promise still needs a handler, because an unhandled rejection ends the process.
      if (!list.isCut || item instanceof Promise) this.tryPut(list, index, field, shape, item);
    }
  }

  private putLater(branch: Branch, key: Key, field: FieldPlan, shape: Shape, promise: Promise<unknown>): void {
    // Setting the key now keeps the answer's keys in the order of the query.
    branch.content[key] = null;
    this.pending++;
    promise.then(
      (value) => {
        if (branch.isInAnswer) this.tryPut(branch, key, field, shape, value);
        else if (Array.isArray(value)) void Promise.allSettled(value);
        this.settled();
      },
      (error: unknown) => {
        if (branch.isInAnswer) this.fail(branch, key, field, shape, error);
        this.settled();
      },
    );
  }

  private tryPut(branch: Branch, key: Key, field: FieldPlan, shape: Shape, value: unknown): void {
    try {
      this.put(branch, key, field, shape, value);
    } catch (error) {
      this.fail(branch, key, field, shape, error);
    }
  }

  private fail(branch: Branch, key: Key, field: FieldPlan, shape: Shape, error: unknown): void {
    this.errors.push(locatedError(error, field.info.fieldNodes, branch.pathTo(key)));
    branch.clear(key, shape.isRequired);
  }

  private settled(): void {
    if (--this.pending === 0) this.finish?.();
  }
}
