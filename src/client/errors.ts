import type { FieldError, ProblemBody } from "../contract/problem.js";

export type ErrorCode = ProblemBody["code"];

/** What every error of the client is. */
export class CubeError extends Error {
  override name = "CubeError";
}

/** A request that did not succeed. */
export class RequestError extends CubeError {
  override name = "RequestError";
  /** The server may have acted on it all the same, since an answer was lost. */
  mayHaveRun = false;
  /** The id that it went under, given or generated. Send it again under this id to learn what became of it. */
  clientOrderId: string | undefined;
  /** What the answer's `Retry-After` asked for. */
  retryAfterMs: number | undefined;
}

/** The server said no. */
export class ApiError extends RequestError {
  override name = "ApiError";
  readonly status: number;
  readonly code: ErrorCode;
  readonly detail: string;
  /** With a refusal by the rulebook: its paragraph. */
  readonly rule: string | undefined;
  /** With `AUCTION_ENDED`. */
  readonly lateByMs: number | undefined;
  /** With `INVALID_REQUEST`: each field at fault. */
  readonly errors: readonly FieldError[];

  constructor(problem: ProblemBody) {
    super(`${problem.code}: ${problem.detail}`);
    this.status = problem.status;
    this.code = problem.code;
    this.detail = problem.detail;
    this.rule = problem.rule;
    this.lateByMs = problem.lateByMs;
    this.errors = problem.errors ?? [];
  }
}

/** No answer came from the sandbox: the connection failed or timed out, or a proxy answered in its place. */
export class ConnectionError extends RequestError {
  override name = "ConnectionError";

  constructor(
    message: string,
    /** Of an answer that was not the sandbox's. */
    readonly status: number | undefined,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

/** A stream has ended for good. */
export class StreamClosedError extends CubeError {
  override name = "StreamClosedError";

  constructor(
    message: string,
    /** The WebSocket close code, if the server closed it. */
    readonly closeCode?: number,
  ) {
    super(message);
  }
}
