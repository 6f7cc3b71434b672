import "reflect-metadata";
import { assertObjectType, graphql, printSchema } from "graphql";
import { Arg, Field, FieldResolver, getMetadataStorage, InputType, ObjectType, Query, Resolver } from "type-graphql";
import { expect, it } from "vitest";
import { Ticket } from "../../docs/examples/own-entities/ticket.js";
import { typesOf } from "../../src/graphql/entities/registry.js";
import { Public } from "../../src/graphql/guards.js";
import { buildApi } from "../../src/graphql/schema.js";
import { defineEntity } from "../../src/records/entities/define.js";
import { builtInFeatures } from "../../src/cli/tools/schema-text.js";

class Question {}
Field(() => typesOf("Ticket").filter)(Question.prototype, "filter");
InputType()(Question);

class Echo {}
Field(() => String)(Echo.prototype, "text");
ObjectType()(Echo);

class TicketResolver {
  echo = (question) => ({ text: `${question instanceof Question} ${JSON.stringify(question)}` });
  urgency = () => "high";
}
Arg("question", () => Question)(TicketResolver.prototype, "echo", 0);
Public()(TicketResolver.prototype, "echo", {});
Query(() => Echo)(TicketResolver.prototype, "echo", {});
FieldResolver(() => String)(TicketResolver.prototype, "urgency", {});
Resolver(() => typesOf("Ticket").record)(TicketResolver);

class EchoResolver {
  loud = () => "ECHO";
}
FieldResolver(() => String)(EchoResolver.prototype, "loud", {});
Resolver(() => Echo)(EchoResolver);

const features = builtInFeatures();
const withTicket = (fields, ...resolvers) =>
  buildApi([
    ...features,
    {
      entities: [{ entity: defineEntity({ ...Ticket, fields, title: [] }) }],
      resolvers: [new TicketResolver(), ...resolvers],
    },
  ]);
const fieldsOf = (schema, name) => Object.keys(assertObjectType(schema.getType(name)).getFields());

it("builds schemas that know nothing of one another, from the same decorated classes", async () => {
  const plain = printSchema(buildApi(features));
  const declared = getMetadataStorage().fields.length;
  const first = withTicket({ subject: { type: "STRING", description: "" } }, new EchoResolver());
  const second = withTicket({ floor: { type: "INTEGER", description: "" } });

  expect(fieldsOf(first, "Ticket")).toEqual(expect.arrayContaining(["subject", "urgency"]));
  expect(fieldsOf(second, "Ticket")).toEqual(expect.arrayContaining(["floor", "urgency"]));
  expect(fieldsOf(second, "Ticket")).not.toContain("subject");
  expect([fieldsOf(first, "Echo"), fieldsOf(second, "Echo")]).toEqual([["text", "loud"], ["text"]]);
  expect(printSchema(buildApi(features))).toBe(plain);
  expect(getMetadataStorage().fields).toHaveLength(declared);

  const source = `{ echo(question: { filter: { subject: { eq: "Help" } } }) { text } }`;
  const budget = { check: () => undefined, spend: () => undefined };
  const contextValue = { budget, records: { settings: { limits: { maxListLength: 1 } } } };
  expect(await graphql({ schema: first, source, contextValue })).toEqual({
    data: { echo: { text: 'true {"filter":{"subject":{"eq":"Help"}}}' } },
  });
});
