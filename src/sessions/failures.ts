// The problems that a caller gets when the server itself has failed.
import { Problem } from "../contract/problem.js";
import { isDatabaseError } from "../store/errors.js";

const RETRY_SOON = { retryAfterSeconds: 1 };

export function storageUnavailable(cause: unknown): Problem {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const detail = `The server could not write to its database (${reason}). Nothing was stored or published; send the request again.`;
  return new Problem("STORAGE_UNAVAILABLE", detail, RETRY_SOON);
}

/** The problem for a storage failure partway through a long command, when some of its slices are already on disk. */
export function storageLostMidway(): Problem {
  const detail =
    "The server could not write to its database. The command has begun, and is finished before the session's next one.";
  return new Problem("STORAGE_UNAVAILABLE", detail, RETRY_SOON);
}

export function serviceUnavailable(detail: string): Problem {
  return new Problem("SERVICE_UNAVAILABLE", detail, RETRY_SOON);
}

/** Turns an unexpected error into a Problem. Log the error too, since the reply may not give its cause. */
export function serverFailure(error: unknown): Problem {
  return isDatabaseError(error)
    ? new Problem("STORAGE_UNAVAILABLE", `The server could not use its database (${error.message}).`, RETRY_SOON)
    : new Problem("INTERNAL_ERROR", "The server failed on this request. Its log has the cause.");
}
