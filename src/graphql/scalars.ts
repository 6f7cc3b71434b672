import { GraphQLError, GraphQLScalarType, Kind } from "graphql";

// These scalars check only the kind of a value. The store validates its content, so that an error can name the field.

function textScalar(name: string, description: string, takesNumbers = false): GraphQLScalarType {
  const refuse = (): never => {
    throw new GraphQLError(`${name} must be given as a string${takesNumbers ? " or a number" : ""}.`);
  };
  return new GraphQLScalarType({
    name,
    description,
    parseValue: (value) =>
      typeof value === "string" || (takesNumbers && typeof value === "number") ? value : refuse(),
    parseLiteral: (node) => {
      const isNumber = node.kind === Kind.INT || node.kind === Kind.FLOAT;
      return node.kind === Kind.STRING || (takesNumbers && isNumber) ? node.value : refuse();
    },
  });
}

export const DateScalar = textScalar("Date", "A calendar day, such as `2030-01-31`.");

export const DateTimeScalar = textScalar(
  "DateTime",
  "A moment in ISO 8601, exact to the microsecond. Sent in UTC, such as `2030-01-31T09:30:00.000Z`; accepted with any offset.",
);

export const DecimalScalar = textScalar(
  "Decimal",
  "An exact decimal. Sent as a string; accepted as a string or a number.",
  true,
);

export const JsonScalar = new GraphQLScalarType({
  name: "JSON",
  description: "Any JSON value.",
});
