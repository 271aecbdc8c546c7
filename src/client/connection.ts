// One WebSocket connection of a stream, from its handshake to its end. `stream.ts` replaces it when it fails.
import { text } from "node:stream/consumers";
import WebSocket from "ws";
import type { HeartbeatFrame, HelloFrame, StreamEvent } from "../contract/events.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import { type RequestError, StreamClosedError } from "./errors.js";
import type { Settings } from "./options.js";
import { errorFromReply, networkError } from "./retry.js";
import type { StreamOptions } from "./stream-types.js";

export type Frame = StreamEvent | HelloFrame | HeartbeatFrame;

export type StreamQuery = Pick<StreamOptions, "after" | "cancelOnDisconnect">;

function queryText({ after, cancelOnDisconnect }: StreamQuery): string {
  const query = new URLSearchParams();
  if (after !== undefined) query.set("after", String(after));
  if (cancelOnDisconnect) query.set("cancelOnDisconnect", "true");
  return query.size > 0 ? `?${query}` : "";
}

export class Connection {
  /** Resolves with the reason that the connection ended. No frame is passed on after that. */
  readonly ended: Promise<RequestError | StreamClosedError>;
  private readonly socket: WebSocket;
  private readonly label: string;
  private readonly watchdog: NodeJS.Timeout;
  private resolveEnded: ((why: RequestError | StreamClosedError) => void) | undefined;

  constructor(settings: Settings, query: StreamQuery, silenceMs: number, onFrame: (frame: Frame) => void) {
    const url = `${settings.url.replace(/^http/, "ws")}/v1/stream`;
    this.label = `The stream ${url}`;
    this.ended = new Promise((resolve) => {
      this.resolveEnded = resolve;
    });
    this.socket = new WebSocket(url + queryText(query), { headers: settings.headers });
    // The server sends a heartbeat each second, so silence means that the connection has died unnoticed.
    this.watchdog = setInterval(() => this.socket.isPaused || this.drop(`nothing came for ${silenceMs} ms`), silenceMs);
    this.socket.on("message", (data) => {
      if (this.resolveEnded === undefined) return;
      this.watchdog.refresh();
      const frame = this.parse(String(data));
      if (frame) onFrame(frame);
    });
    this.socket.on("unexpected-response", (_request, response) => {
      text(response).then(
        (body) => this.end(errorFromReply(this.label, response.statusCode ?? 0, body, response.headers["retry-after"])),
        (error: unknown) => this.end(networkError(this.label, error)),
      );
    });
    this.socket.on("error", (error) => this.end(networkError(this.label, error)));
    this.socket.on("close", (code, reason) => {
      if (code === CLOSE_CODES.sessionDeleted) this.end(new StreamClosedError(String(reason), code));
      else this.drop(`it was closed with code ${code} ${reason}`.trim());
    });
  }

  pause(): void {
    this.socket.pause();
  }

  resume(): void {
    if (!this.socket.isPaused || this.resolveEnded === undefined) return;
    this.watchdog.refresh();
    this.socket.resume();
  }

  drop(reason: string): void {
    this.end(networkError(this.label, new Error(reason)));
  }

  private parse(json: string): Frame | undefined {
    try {
      return JSON.parse(json);
    } catch {
      this.drop("a frame was not JSON");
      return undefined;
    }
  }

  private end(why: RequestError | StreamClosedError): void {
    this.resolveEnded?.(why);
    this.resolveEnded = undefined;
    clearInterval(this.watchdog);
    this.socket.terminate();
  }
}
