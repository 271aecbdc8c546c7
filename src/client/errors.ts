import type { FieldError, ProblemBody } from "../contract/problem.js";

export type ErrorCode = ProblemBody["code"];

/** The base class of the client's own errors. */
export class CubeError extends Error {
  override name = "CubeError";
}

/** A request that did not succeed. */
export class RequestError extends CubeError {
  override name = "RequestError";
  /** True if the server may have acted on the request despite this error, as when a reply was lost. */
  mayHaveRun = false;
  /** The request's id, given or generated. Send the request again under this id to learn what became of it. */
  clientOrderId: string | undefined;
  /** The wait that the reply's `Retry-After` header asked for. */
  retryAfterMs: number | undefined;
}

/** The sandbox replied with an error: a problem, or a refusal by the rulebook. */
export class ApiError extends RequestError {
  override name = "ApiError";
  readonly status: number;
  readonly code: ErrorCode;
  readonly detail: string;
  /** With a refusal by the rulebook: the paragraph of the rule. */
  readonly rule: string | undefined;
  /** With `AUCTION_ENDED`: how long after the auction's end the response came. */
  readonly lateByMs: number | undefined;
  /** With `INVALID_REQUEST`: each field that is wrong. */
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

/** No reply came from the sandbox: the connection failed or timed out, or a proxy replied in its place. */
export class ConnectionError extends RequestError {
  override name = "ConnectionError";

  constructor(
    message: string,
    /** The HTTP status, if something other than the sandbox replied. */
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
