import { ApolloServerErrorCode } from "@apollo/server/errors";
import type { FastifyInstance } from "fastify";
import { timingSafeEqual } from "node:crypto";
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Database } from "../database/database.js";
import type { Replicas } from "../database/replicas.js";
import { bearerToken } from "../graphql/context.js";
import { hashSecret } from "../features/auth/logins/secrets.js";
import { AmbitError, type ErrorCode } from "../errors.js";

/** Written as an object's keys, so that the compiler reports a missing code. */
const OWN_CODES = Object.keys({
  UNAUTHENTICATED: 0,
  FORBIDDEN: 0,
  NOT_FOUND: 0,
  BAD_USER_INPUT: 0,
  CONFLICT: 0,
  LIMIT_EXCEEDED: 0,
  RATE_LIMITED: 0,
  UNAVAILABLE: 0,
} satisfies Record<ErrorCode, 0>);

/** Every label takes its values from the server's own short lists: a client cannot add a series. */
export class Metrics {
  private readonly registry = new Registry();

  private readonly durations = new Histogram({
    name: "ambit_http_request_duration_seconds",
    help: "How long requests took.",
    labelNames: ["route", "status"],
    buckets: [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60],
    registers: [this.registry],
  });

  private readonly errors = new Counter({
    name: "ambit_request_errors_total",
    help: "Requests whose answer held an error with this code.",
    labelNames: ["code"],
    registers: [this.registry],
  });

  constructor(database: Database, replicas?: Replicas) {
    collectDefaultMetrics({ register: this.registry });
    // Prometheus sees no increase in a series that first appears at 1, so an alert would miss the first error.
    for (const code of [...OWN_CODES, ...Object.values(ApolloServerErrorCode)]) this.errors.inc({ code }, 0);
    new Gauge({
      name: "ambit_database_connections",
      help: "The pool's open connections.",
      labelNames: ["state"],
      registers: [this.registry],
      collect() {
        const { open, idle } = database.usage;
        this.set({ state: "busy" }, open - idle);
        this.set({ state: "idle" }, idle);
      },
    });
    new Gauge({
      name: "ambit_database_waiting",
      help: "Statements and transactions that wait for a connection.",
      registers: [this.registry],
      collect() {
        this.set(database.usage.waiting);
      },
    });
    if (replicas) this.watch(replicas);
  }

  private watch(replicas: Replicas): void {
    new Gauge({
      name: "ambit_replicas",
      help: "The replicas in each state.",
      labelNames: ["state"],
      registers: [this.registry],
      collect() {
        for (const state of ["serving", "lagging", "down"]) {
          this.set({ state }, replicas.states.filter((each) => each === state).length);
        }
      },
    });
    new Counter({
      name: "ambit_replica_reads_total",
      help: "Statements that a replica was allowed to answer, by who answered.",
      labelNames: ["served_by"],
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [servedBy, count] of Object.entries(replicas.reads)) this.inc({ served_by: servedBy }, count);
      },
    });
  }

  observe(route: string, status: number, ms: number, errors: readonly string[] = []): void {
    this.durations.observe({ route: route.startsWith("/graphiql/") ? "/graphiql/*" : route, status }, ms / 1000);
    for (const code of errors) this.errors.inc({ code });
  }

  serve(app: FastifyInstance, token: string): void {
    const expected = hashSecret(token);
    app.get("/metrics", async (request, reply) => {
      if (!timingSafeEqual(hashSecret(bearerToken(request.headers.authorization) ?? ""), expected)) {
        throw new AmbitError("UNAUTHENTICATED", "Send the header Authorization: Bearer <AMBIT_METRICS_TOKEN>.");
      }
      return reply.type(this.registry.contentType).send(await this.registry.metrics());
    });
  }
}
