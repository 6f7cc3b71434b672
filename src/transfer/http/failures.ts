import type { FastifyBaseLogger, FastifyError } from "fastify";
import { AmbitError, type ErrorCode } from "../../records/errors.js";
import { publicError } from "../../records/public-error.js";
import { CsvInputError } from "../csv/index.js";
import { ImportRefused } from "../import/problems.js";
import { ClientGone } from "./service.js";

export interface Failure {
  status: number;
  headers: Record<string, string>;
  body: object;
}

const STATUSES: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  RATE_LIMITED: 429,
  UNAVAILABLE: 503,
};

const HEADERS: Record<number, Record<string, string>> = {
  401: { "www-authenticate": "Bearer" },
  503: { "retry-after": "60" },
};

export class TooLarge extends AmbitError {
  constructor(maxBytes: number) {
    super("LIMIT_EXCEEDED", `A file may hold at most ${maxBytes} bytes (AMBIT_MAX_IMPORT_BYTES). Split it.`);
  }
}

/** Faults in a file are listed by row. Any other error has the form of a GraphQL error. */
export function failureOf(error: unknown, log: FastifyBaseLogger): Failure {
  if (error instanceof CsvInputError) {
    const total = error instanceof ImportRefused ? error.total : error.errors.length;
    return { status: 422, headers: {}, body: { errors: error.errors, total } };
  }
  const known = publicError(error);
  if (known) return failure(known instanceof TooLarge ? 413 : STATUSES[known.code], known);
  if (error instanceof ClientGone) return failure(400, { code: "BAD_USER_INPUT", message: error.message });
  const { statusCode = 500, message = "" } = error as Partial<FastifyError>;
  if (statusCode < 500) return failure(statusCode, { code: "BAD_USER_INPUT", message });
  log.error({ err: error }, "request failed");
  return failure(500, { code: "INTERNAL_SERVER_ERROR", message: "The server failed. Its log has the cause." });
}

function failure(status: number, { code, message, field }: { code: string; message: string; field?: string }): Failure {
  return { status, headers: HEADERS[status] ?? {}, body: { errors: [{ message, extensions: { code, field } }] } };
}
