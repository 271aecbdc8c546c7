import type { FastifyReply, FastifyRequest } from "fastify";
import { PROBLEM_JSON } from "../contract/problem.js";
import type { Answer } from "../sessions/answers.js";

/** Sends text that is JSON already. */
export function sendJson(reply: FastifyReply, json: string, status = 200): FastifyReply {
  return reply
    .code(status)
    .type(status < 400 ? "application/json; charset=utf-8" : PROBLEM_JSON)
    .send(json);
}

/** Sends a command's answer once it is on disk. */
export function sendWhenStored(request: FastifyRequest, reply: FastifyReply, { status, json }: Answer): void {
  request.caller.session.committed().then(
    () => sendJson(reply, json, status),
    (problem: unknown) => reply.send(problem),
  );
}

/** A command's result, once it is on disk. */
export async function whenStored<Result>(request: FastifyRequest, result: Result): Promise<Result> {
  await request.caller.session.committed();
  return result;
}
