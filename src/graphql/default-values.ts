import {
  astFromValue,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
} from "graphql";

type Input = [path: string, input: GraphQLArgument | GraphQLInputField];

/** A default value that does not fit its type would make every introspection fail, so it fails the start instead. */
export function checkDefaultValues(schema: GraphQLSchema): void {
  for (const [path, { defaultValue, type }] of Object.values(schema.getTypeMap()).flatMap(inputsOf)) {
    try {
      if (defaultValue !== undefined) astFromValue(defaultValue, type);
    } catch (cause) {
      throw new Error(`The default value of ${path} does not fit its type ${String(type)}.`, { cause });
    }
  }
}

function inputsOf(type: GraphQLNamedType): Input[] {
  if (isObjectType(type) || isInterfaceType(type)) {
    return Object.values(type.getFields()).flatMap(({ name, args }) =>
      args.map((argument): Input => [`${type.name}.${name}(${argument.name}:)`, argument]),
    );
  }
  if (!isInputObjectType(type)) return [];
  return Object.values(type.getFields()).map((field) => [`${type.name}.${field.name}`, field]);
}
