// Sends every failure as problem+json, including those that Fastify itself raises.
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { Problem } from "../contract/problem.js";
import { serverFailure } from "../sessions/failures.js";
import { sendProblem } from "./replies.js";

function toProblem(error: FastifyError | Problem, request: FastifyRequest): Problem {
  if (error instanceof Problem) return error;
  if (error.code === "FST_ERR_CTP_BODY_TOO_LARGE") {
    return new Problem(
      "PAYLOAD_TOO_LARGE",
      `The body is over this route's limit of ${request.routeOptions.bodyLimit} bytes.`,
    );
  }
  if (error.statusCode !== undefined && error.statusCode < 500) return new Problem("INVALID_REQUEST", error.message);
  // Log the route's pattern and not the URL, which may hold a token.
  request.log.error({ err: error, route: `${request.method} ${request.routeOptions.url}` }, "A request failed");
  return serverFailure(error);
}

export function replyWithError(error: FastifyError | Problem, request: FastifyRequest, reply: FastifyReply): void {
  const problem = toProblem(error, request);
  // A request that its sender abandoned halfway counts as never sent, so a certification is not told of it.
  const wasAbandoned = !request.raw.complete && request.raw.socket.destroyed;
  if (!wasAbandoned) request.admission?.reportProblem(problem);
  sendProblem(reply, problem);
}
