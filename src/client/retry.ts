// What a failure says about a request, and how long to wait before the next try.
import { setTimeout as sleep } from "node:timers/promises";
import type { ProblemBody } from "../contract/problem.js";
import { ApiError, ConnectionError, type RequestError } from "./errors.js";

const FIRST_BACKOFF_MS = 50;
const LONGEST_BACKOFF_MS = 1000;
/** Node.js may fire a timer a little early, and `Retry-After` is a minimum. */
const TIMER_SLACK_MS = 5;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const NEVER_CONNECTED = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];

/**
 * - `turnedAway`: nothing was done, and it may work later.
 * - `lost`: it may or may not have been done.
 * - `final`: the same request would get the same answer.
 */
export type Failure = "turnedAway" | "lost" | "final";

export function classify(error: RequestError): Failure {
  if (error instanceof ApiError) return [408, 429, 503].includes(error.status) ? "turnedAway" : "final";
  const { status, cause } = error as ConnectionError;
  if (status === undefined) {
    return NEVER_CONNECTED.includes((cause as { code?: string } | undefined)?.code ?? "") ? "turnedAway" : "lost";
  }
  if (status === 429) return "turnedAway";
  return status >= 300 && status < 500 ? "final" : "lost";
}

/** The header is in seconds, or a date. */
function parseRetryAfter(header: string | null | undefined): number | undefined {
  if (!header) return undefined;
  const ms = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}

function parseProblem(text: string): ProblemBody | undefined {
  try {
    const body = JSON.parse(text);
    return typeof body.code === "string" && typeof body.detail === "string" ? body : undefined;
  } catch {
    return undefined;
  }
}

/** `what` names the request, as in "GET /v1/session". */
export function answerError(what: string, status: number, text: string, retryAfter?: string | null): RequestError {
  const problem = parseProblem(text);
  const error = problem
    ? new ApiError({ ...problem, status })
    : new ConnectionError(
        `${what} got a ${status} that is not the sandbox's: ${JSON.stringify(text.slice(0, 80))}`,
        status,
      );
  error.retryAfterMs = parseRetryAfter(retryAfter);
  return error;
}

export function networkError(what: string, thrown: unknown): ConnectionError {
  // fetch wraps what went wrong in an error that says nothing.
  const cause = (thrown instanceof TypeError && thrown.cause ? thrown.cause : thrown) as NodeJS.ErrnoException;
  return new ConnectionError(`${what} failed: ${cause.message || cause.code}`, undefined, cause);
}

/** Waits before retry number `retry`, from 0, or until `stop`. The first is at once, since an auction is short. */
export async function backOff(retry: number, error: RequestError, stop: AbortSignal): Promise<void> {
  const backoffMs = retry === 0 ? 0 : Math.min(LONGEST_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (retry - 1));
  const askedMs = error.retryAfterMs === undefined ? 0 : error.retryAfterMs + TIMER_SLACK_MS;
  const ms = Math.min(LONGEST_TIMER_MS, Math.max(askedMs, backoffMs * (0.75 + Math.random() / 4)));
  if (ms > 0) await sleep(ms, undefined, { signal: stop }).catch(() => {});
}
