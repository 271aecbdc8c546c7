// Every failure leaves as problem+json, also the ones that Fastify and Node.js find.
import type { Duplex } from "node:stream";
import Sqlite from "better-sqlite3";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { PROBLEM_JSON, Problem, quoted } from "../contract/problem.js";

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
  reply.code(problem.status).type(PROBLEM_JSON).send(JSON.stringify(problem.body));
}

export function sendNotFound(request: FastifyRequest, reply: FastifyReply): void {
  const route = `${request.method} ${quoted(request.url.split("?")[0])}`;
  sendProblem(new Problem("NOT_FOUND", `There is no route ${route}. /docs lists them all.`), request, reply);
}

/** For bytes that are no HTTP request, so that there is no reply object. */
export function answerClientError(error: NodeJS.ErrnoException, socket: Duplex): void {
  if (error.code === "ECONNRESET" || !socket.writable) {
    socket.destroy();
    return;
  }
  let problem = new Problem("INVALID_REQUEST", `This is not a valid HTTP request (${error.message}).`);
  if (error.code === "HPE_HEADER_OVERFLOW")
    problem = new Problem("HEADERS_TOO_LARGE", "The URL and headers are over 16 KiB.");
  if (error.code === "ERR_HTTP_REQUEST_TIMEOUT")
    problem = new Problem("REQUEST_TIMEOUT", "The request did not arrive whole in time.");
  const { body } = problem;
  const json = JSON.stringify(body);
  const head = `HTTP/1.1 ${body.status} ${body.title}\r\nContent-Type: ${PROBLEM_JSON}\r\nContent-Length: ${Buffer.byteLength(json)}`;
  socket.end(`${head}\r\nConnection: close\r\n\r\n${json}`, () => socket.destroy());
}
