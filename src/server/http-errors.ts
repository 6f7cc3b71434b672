import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { INTERNAL_ERROR } from "../graphql/errors.js";
import { AmbitError, type ErrorCode } from "../errors.js";
import { publicError } from "../database/public-error.js";

const STATUSES: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  RATE_LIMITED: 429,
  UNAVAILABLE: 503,
};

/** These replace Fastify's messages, which repeat parts of the request. */
const MALFORMED: Record<string, string> = {
  FST_ERR_CTP_INVALID_MEDIA_TYPE: "This route does not take that Content-Type. For GraphQL, send application/json.",
  FST_ERR_CTP_EMPTY_JSON_BODY: "The body is empty. Send a JSON object.",
  FST_ERR_CTP_INVALID_JSON_BODY: "The body is not valid JSON.",
  FST_ERR_BAD_URL: "The URL is not valid.",
};

/** Makes every route report errors in the shape of a GraphQL answer. The text of an internal error is never sent. */
export function answerErrors(app: FastifyInstance): void {
  app.setErrorHandler(sendError);
  app.setNotFoundHandler((request, reply) =>
    sendError(new AmbitError("NOT_FOUND", "There is no such route. The API is at /graphql."), request, reply),
  );
}

export function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { status, message, extensions } = describe(error, request);
  Object.assign((request.notes ??= {}), { errors: [extensions.code], err: status >= 500 ? error : undefined });
  if (status === 401) reply.header("www-authenticate", "Bearer");
  reply.removeHeader("content-disposition");
  reply
    .code(status)
    .type("application/json; charset=utf-8")
    .send({ errors: [{ message, extensions }] });
}

function describe(
  error: unknown,
  request: FastifyRequest,
): { status: number; message: string; extensions: { code: string; field?: string } } {
  const known = publicError(error);
  if (known) {
    return {
      status: STATUSES[known.code],
      message: known.message,
      extensions: { code: known.code, field: known.field },
    };
  }
  const { statusCode = 500, code = "" } = (error ?? {}) as Partial<FastifyError>;
  if (code === "FST_ERR_CTP_BODY_TOO_LARGE") {
    const message = `The body may hold at most ${request.routeOptions.bodyLimit} bytes.`;
    return { status: 413, message, extensions: { code: "LIMIT_EXCEEDED" } };
  }
  if (statusCode < 400 || statusCode >= 500) return { status: 500, ...INTERNAL_ERROR };
  const message = MALFORMED[code] ?? "The request is not valid HTTP for this route.";
  return { status: statusCode, message, extensions: { code: "BAD_REQUEST" } };
}
