// Turns the gateway's outcomes into HTTP replies.
import type { FastifyReply, FastifyRequest } from "fastify";
import { PROBLEM_JSON, type Problem, refusalBody } from "../contract/problem.js";
import type { Command, CommandType, ResultOf } from "../gateway/commands.js";
import type { LostOutcome, Outcome } from "../gateway/outcome.js";
import { admissionOf } from "./access.js";

/** Sends text that is JSON already. */
export function sendJson(reply: FastifyReply, json: string, status = 200): FastifyReply {
  return reply
    .code(status)
    .type(status < 400 ? "application/json; charset=utf-8" : PROBLEM_JSON)
    .send(json);
}

export function sendProblem(reply: FastifyReply, { status, extra, body }: Problem): void {
  if (status === 401) reply.header("www-authenticate", "Bearer");
  if (extra.retryAfterSeconds) reply.header("retry-after", extra.retryAfterSeconds);
  if (extra.headers) reply.headers(extra.headers);
  sendJson(reply, JSON.stringify(body), status);
}

/** Route options for a command. The body's schema only documents it: the gateway validates commands for every door. */
export const VALIDATED_BY_GATEWAY = { validatorCompiler: () => (): boolean => true } as const;

/** The reply to an accepted command: a status, or a function from the command's result to the status and the body. */
type Success<Result> = number | ((result: Result) => { status: number; body: object });

function sendOutcome<Result extends object>(
  reply: FastifyReply,
  outcome: Outcome<Result> | LostOutcome,
  success: Success<Result>,
): void {
  if (outcome.status === "accepted") {
    const { result, json } = outcome;
    const { status, body } = typeof success === "number" ? { status: success, body: result } : success(result);
    sendJson(reply, (body === result && json) || JSON.stringify(body), status);
  } else if (outcome.status === "refused") sendJson(reply, JSON.stringify(refusalBody(outcome.refusal)), 422);
  else if (outcome.status === "problem") sendProblem(reply, outcome.problem);
  else reply.raw.destroy();
}

export function sendCommand<Type extends CommandType>(
  request: FastifyRequest,
  reply: FastifyReply,
  command: Command<Type> & { readonly type: Type },
  success: Success<ResultOf<Type>> = 200,
): void {
  void admissionOf(request)
    .submit<Type>(command)
    .then((outcome) => {
      try {
        sendOutcome(reply, outcome, success);
      } catch (error) {
        reply.send(error);
      }
    });
}
