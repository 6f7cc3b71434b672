import type { FastifyRequest } from "fastify";
import { GraphQLError } from "graphql";
import pg from "pg";
import { destination, type Logger, pino, stdTimeFunctions } from "pino";
import { DatabaseUnavailable } from "../database/failures.js";

/** The message of a request's one line. */
export const REQUEST_MESSAGE = "request";

/** Writing each request's line by itself would take a twentieth of a small request, so these lines are collected. */
const COLLECTING = { minLength: 8192, periodicFlush: 100 };
const INFO = 30;

/** JSON lines on standard error. Standard output is for the lines that people read, one of which is a password. */
export function createLogger(level: string, onLine?: (line: string) => void): Logger {
  // A closed terminal or a full disk must not end the server.
  const stream = onLine ? undefined : destination({ dest: 2, ...COLLECTING }).on("error", () => undefined);
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: {
        err: describeError,
        req: ({ method, routeOptions }: FastifyRequest) => ({ method, route: routeOptions?.url }),
      },
      hooks: {
        logMethod([first, ...rest], write, severity) {
          // Left to themselves, pino and Fastify repeat the error's message outside the serializer.
          const err: unknown = first instanceof Error ? first : (first as { err?: unknown } | undefined)?.err;
          const isRepeated = err instanceof Error && (rest[0] === undefined || rest[0] === err.message);
          write.apply(this, isRepeated ? [{ err }, "error"] : [first, ...rest]);
          // Any other line may be the last before a crash.
          if (rest[0] !== REQUEST_MESSAGE || severity > INFO) stream?.flush();
        },
      },
    },
    onLine ? { write: onLine } : stream,
  );
}

/** The classes of SQLSTATE whose messages speak of connections, resources and names, and never of values. */
const SAFE_STATES = /^(08|0A|25|28|3D|3F|40|53|55|57|58|42(?!601))/;

/** Describes an error's kind and origin, without the data values that its message and properties may hold. */
function describeError(error: unknown, depth = 0): Record<string, unknown> {
  if (!(error instanceof Error)) return { type: typeof error };
  const { code } = error as { code?: unknown };
  const { table, column, constraint, routine } = error instanceof pg.DatabaseError ? error : ({} as pg.DatabaseError);
  const header = error.stack?.indexOf(error.message) ?? 0;
  const frames = error.stack?.slice(header + error.message.length).match(/(?<=^ +at ).*/gm);
  return {
    type: error.constructor.name,
    code,
    message: safeMessage(error),
    table,
    column,
    constraint,
    routine,
    stack: error instanceof DatabaseUnavailable || error instanceof pg.DatabaseError ? undefined : frames,
    cause: error.cause && depth < 3 ? describeError(error.cause, depth + 1) : undefined,
  };
}

function safeMessage(error: Error): string | undefined {
  if (error instanceof pg.DatabaseError) return SAFE_STATES.test(error.code ?? "") ? error.message : undefined;
  if (error instanceof DatabaseUnavailable) return undefined;
  const [line = ""] = error.message.split(error instanceof GraphQLError ? /[:\n]/ : "\n");
  return line.replace(/["'`].*["'`]|["'`].*/, "…").slice(0, 300);
}
