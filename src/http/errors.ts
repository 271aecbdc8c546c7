// Every failure leaves as problem+json, also the ones that Fastify finds.
import Sqlite from "better-sqlite3";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { PROBLEM_JSON, Problem } from "../contract/problem.js";

function toProblem(error: FastifyError | Problem, request: FastifyRequest): Problem {
  if (error instanceof Problem) return error;
  if (error.code === "FST_ERR_CTP_BODY_TOO_LARGE") {
    return new Problem(
      "PAYLOAD_TOO_LARGE",
      `The body is over this route's limit of ${request.routeOptions.bodyLimit} bytes.`,
    );
  }
  if (error.statusCode !== undefined && error.statusCode < 500) return new Problem("INVALID_REQUEST", error.message);
  // The route's pattern and not the URL, which may hold a token.
  request.log.error({ err: error, route: `${request.method} ${request.routeOptions.url}` }, "A request failed");
  return error instanceof Sqlite.SqliteError
    ? new Problem("STORAGE_UNAVAILABLE", `The server could not use its database (${error.message}).`, {
        retryAfterSeconds: 1,
      })
    : new Problem("INTERNAL_ERROR", "The server failed on this request. Its log has the cause.");
}

export function sendProblem(error: FastifyError | Problem, request: FastifyRequest, reply: FastifyReply): void {
  const problem = toProblem(error, request);
  if (problem.status === 401) reply.header("www-authenticate", "Bearer");
  if (problem.extra.retryAfterSeconds) reply.header("retry-after", problem.extra.retryAfterSeconds);
  if (problem.extra.headers) reply.headers(problem.extra.headers);
  reply.code(problem.status).type(PROBLEM_JSON).send(JSON.stringify(problem.body));
}
