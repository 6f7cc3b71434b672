import { mountServer } from "ambit";
import Fastify from "fastify";
import { helpDesk } from "./help-desk.js";

const app = Fastify();
app.get("/", () => "The help desk's API is at /crm/graphql, and GraphiQL at /crm/.\n");

const ambit = await mountServer(helpDesk);
await app.register(ambit.fastify, { prefix: "/crm" });

console.log(`Serving at ${await app.listen({ host: "127.0.0.1", port: Number(process.env.PORT ?? 4000) })}/crm/`);
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void app.close());
