import { setMaxListeners } from "node:events";
import { ApiError, CubeError, RequestError } from "./errors.js";
import type { Settings } from "./options.js";
import { patientFetch } from "./patient-fetch.js";
import { backOff, classify, errorFromReply, networkError } from "./retry.js";

/** A longer `Retry-After` is not waited for: the error is thrown, and the caller decides. */
const MAX_RETRY_AFTER_MS = 60_000;

/**
 * Whether a request is safe to send twice.
 * - `idempotent`: it is, so it is retried after any temporary failure.
 * - `notIdempotent`: it might act twice, so it is retried only if it is known to have done nothing.
 * - `notAtomic`: like `notIdempotent`, and even after a 503 part of it may have been done.
 */
export type RetrySafety = "idempotent" | "notIdempotent" | "notAtomic";

export interface Call {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly path: string;
  readonly idempotency: RetrySafety;
  readonly query?: object;
  /** A Uint8Array is sent as it is, and anything else as JSON. */
  readonly body?: object;
  readonly clientOrderId?: string;
  /** True if the call has no timeout, because its time grows with the work that it asks for. */
  readonly slow?: boolean;
}

function queryString(query: object = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) if (value !== undefined && value !== null) search.set(name, value);
  return search.size === 0 ? "" : `?${search}`;
}

/** Sends requests, and sends them again where that is safe. */
export class Transport {
  private readonly closing = new AbortController();
  /** Aborts when the client is closed. */
  readonly closed: AbortSignal = this.closing.signal;

  constructor(readonly settings: Settings) {
    setMaxListeners(0, this.closed);
  }

  close(): void {
    this.closing.abort();
  }

  checkOpen(): void {
    if (this.closed.aborted) throw new CubeError("The client is closed.");
  }

  json<Result>(call: Call): Promise<Result> {
    return this.send(call, (response) => response.json() as Promise<Result>);
  }

  text(call: Call): Promise<string> {
    return this.send(call, (response) => response.text());
  }

  /** Yields a reply's body piece by piece. Once the body has begun, the request is not retried. */
  async *download(call: Call): AsyncGenerator<string> {
    const { body } = await this.send(call, async (response) => response);
    try {
      yield* body?.pipeThrough(new TextDecoderStream(), { signal: this.closed }) ?? [];
    } catch (error) {
      throw networkError(this.describe(call), error);
    }
  }

  private describe({ method, path }: Call): string {
    return `${method} ${this.settings.url}${path}`;
  }

  private async send<Result>(call: Call, read: (response: Response) => Promise<Result>): Promise<Result> {
    this.checkOpen();
    const body = call.body instanceof Uint8Array ? call.body : call.body && JSON.stringify(call.body);
    let mayHaveRun = false;
    for (let retry = 0; ; retry++) {
      const error = await this.attempt(call, body, read);
      if (!(error instanceof RequestError)) return error;
      const status = error instanceof ApiError ? error.status : undefined;
      const failure = status === 503 && call.idempotency === "notAtomic" ? "lost" : classify(error);
      if (failure === "lost" || status === 500) mayHaveRun = call.method !== "GET";
      // The server remembers a refusal under its clientOrderId, so any earlier try was refused too.
      if (status === 422 && call.clientOrderId !== undefined) mayHaveRun = false;
      Object.assign(error, { mayHaveRun, clientOrderId: call.clientOrderId });
      const safe = failure === "turnedAway" || (failure === "lost" && call.idempotency === "idempotent");
      if (!safe || retry >= this.settings.retries || (error.retryAfterMs ?? 0) > MAX_RETRY_AFTER_MS) throw error;
      await backOff(retry, error, this.closed);
      if (this.closed.aborted) throw error;
    }
  }

  private async attempt<Result>(
    call: Call,
    body: string | Uint8Array | undefined,
    read: (response: Response) => Promise<Result>,
  ): Promise<Result | RequestError> {
    const { url, headers, timeoutMs } = this.settings;
    const attempt = new AbortController();
    const onClose = (): void => attempt.abort(new Error("the client was closed"));
    const onTimeout = (): void => attempt.abort(new Error(`no reply in ${timeoutMs} ms`));
    const timer = call.slow ? undefined : setTimeout(onTimeout, timeoutMs);
    this.closed.addEventListener("abort", onClose);
    try {
      const response = await patientFetch(url + call.path + queryString(call.query), {
        method: call.method,
        headers: typeof body === "string" ? { ...headers, "content-type": "application/json" } : headers,
        body,
        redirect: "manual",
        signal: attempt.signal,
      });
      if (response.ok) return await read(response);
      const retryAfter = response.headers.get("retry-after");
      return errorFromReply(this.describe(call), response.status, await response.text(), retryAfter);
    } catch (error) {
      return networkError(this.describe(call), error);
    } finally {
      clearTimeout(timer);
      this.closed.removeEventListener("abort", onClose);
    }
  }
}
