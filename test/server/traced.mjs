// Runs one request on a traced server, and prints the spans. Instrumentations must be set up before what they patch is
// loaded, so this needs a process of its own.
import { GraphQLInstrumentation } from "@opentelemetry/instrumentation-graphql";
import { PgInstrumentation } from "@opentelemetry/instrumentation-pg";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";

const exporter = new InMemorySpanExporter();
let unfinished = 0;
const counter = { onStart: () => unfinished++, onEnd: () => unfinished--, async forceFlush() {}, async shutdown() {} };
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter), counter] });
provider.register();
new GraphQLInstrumentation();
new PgInstrumentation({ addSqlCommenterCommentToQueries: true, enhancedDatabaseReporting: true });

const { startServer } = await import("../../dist/src/index.js");
const server = await startServer();
const response = await fetch(`${server.url}/graphql`, {
  method: "POST",
  headers: { "content-type": "application/json", authorization: `Bearer ${process.argv[2]}` },
  body: JSON.stringify({ query: 'query Counted { industries(search: "confidential") { totalCount } }' }),
});
const answer = await response.json();
await server.stop();
await provider.forceFlush();

const finished = exporter.getFinishedSpans();
const nameOf = (id) => finished.find((span) => span.spanContext().spanId === id)?.name;
const spans = finished.map(({ name, parentSpanContext, attributes }) => ({
  name,
  parent: nameOf(parentSpanContext?.spanId),
  sql: attributes["db.query.text"],
}));
console.log(JSON.stringify({ answer, spans, unfinished }));
