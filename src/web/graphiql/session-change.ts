import {
  type DocumentNode,
  type FieldNode,
  type FormattedExecutionResult,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from "graphql";

/** What a response does to the session: a new token, null after a logout, or undefined when nothing changes. */
export function sessionChange(
  document: DocumentNode,
  operation: OperationDefinitionNode,
  { data, errors }: FormattedExecutionResult,
): string | null | undefined {
  if (operation.operation !== "mutation") return undefined;
  const alreadyEnded = errors?.some((error) => error.extensions?.code === "UNAUTHENTICATED");
  let change: string | null | undefined;
  for (const field of fieldsOf(document, operation.selectionSet)) {
    const name = field.name.value;
    if (name === "logout" && (valueOf(field, data) || alreadyEnded)) change = null;
    if (name !== "login" && name !== "switchOrganization") continue;
    for (const inner of fieldsOf(document, field.selectionSet)) {
      const value = valueOf(inner, valueOf(field, data));
      if (inner.name.value === "token" && typeof value === "string") change = value;
    }
  }
  return change;
}

function valueOf(field: FieldNode, parent: unknown): unknown {
  return (parent as Record<string, unknown> | null | undefined)?.[(field.alias ?? field.name).value];
}

function fieldsOf(document: DocumentNode, set: SelectionSetNode | undefined, entered: string[] = []): FieldNode[] {
  return (set?.selections ?? []).flatMap((selection) => {
    if (selection.kind === Kind.FIELD) return [selection];
    if (selection.kind === Kind.INLINE_FRAGMENT) return fieldsOf(document, selection.selectionSet, entered);
    const name = selection.name.value;
    if (entered.includes(name)) return [];
    const fragments = document.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
    const fragment = fragments.find((candidate) => candidate.name.value === name);
    return fieldsOf(document, fragment?.selectionSet, [...entered, name]);
  });
}
