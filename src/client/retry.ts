// Classifies a request's failure, and decides how long to wait before the next try.
import { setTimeout as sleep } from "node:timers/promises";
import type { ProblemBody } from "../contract/problem.js";
import { ApiError, ConnectionError, type RequestError } from "./errors.js";

const FIRST_BACKOFF_MS = 50;
const MAX_BACKOFF_MS = 1000;
/** Node.js may fire a timer a little early, and `Retry-After` is a minimum. */
const TIMER_SLACK_MS = 5;
const MAX_TIMER_MS = 2 ** 31 - 1;

const NEVER_CONNECTED = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];

/**
 * - `turnedAway`: the server did nothing, and the request may work later.
 * - `lost`: the server may or may not have acted on it.
 * - `final`: the same request would get the same reply.
 */
export type FailureKind = "turnedAway" | "lost" | "final";

export function classify(error: RequestError): FailureKind {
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

/** Makes the error for a reply that is no success. `label` names the request, as in "GET /v1/session". */
export function errorFromReply(label: string, status: number, text: string, retryAfter?: string | null): RequestError {
  const problem = parseProblem(text);
  const error = problem
    ? new ApiError({ ...problem, status })
    : new ConnectionError(
        `${label} got a ${status} that is not the sandbox's: ${JSON.stringify(text.slice(0, 80))}`,
        status,
      );
  error.retryAfterMs = parseRetryAfter(retryAfter);
  return error;
}

export function networkError(label: string, thrown: unknown): ConnectionError {
  // fetch wraps the real error in a TypeError whose own message says nothing.
  const cause = (thrown instanceof TypeError && thrown.cause ? thrown.cause : thrown) as NodeJS.ErrnoException;
  return new ConnectionError(`${label} failed: ${cause.message || cause.code}`, undefined, cause);
}

/**
 * Waits before retry number `retry`, counted from 0, or until `stop` aborts. The first retry waits only for any
 * `Retry-After`, since an auction is short.
 */
export async function backOff(retry: number, error: RequestError, stop: AbortSignal): Promise<void> {
  const backoffMs = retry === 0 ? 0 : Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (retry - 1));
  const askedMs = error.retryAfterMs === undefined ? 0 : error.retryAfterMs + TIMER_SLACK_MS;
  const ms = Math.min(MAX_TIMER_MS, Math.max(askedMs, backoffMs * (0.75 + Math.random() / 4)));
  if (ms > 0) await sleep(ms, undefined, { signal: stop }).catch(() => {});
}
