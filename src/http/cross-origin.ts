// Lets pages of the origins that the operator named call the API from a browser (CORS). No cookie is ever involved.
import type { Duplex } from "node:stream";
import type { FastifyReply, FastifyRequest } from "fastify";
import { Problem, quoted } from "../contract/problem.js";
import type { App } from "./context.js";

const EXPOSED_HEADERS = "Retry-After, Allow, Content-Disposition, WWW-Authenticate";

/**
 * Every path gets the same preflight headers, so that a page can read a 404 or a 405. Authorization is named because
 * the wildcard does not cover it.
 */
const PREFLIGHT_HEADERS = {
  "access-control-allow-methods": "GET, HEAD, POST, PUT, PATCH, DELETE",
  "access-control-allow-headers": "Authorization, Content-Type, *",
  "access-control-max-age": "600",
};

/** Explains why `text` could never equal a browser's Origin header. Undefined if it is a valid origin. */
export function originError(text: string): string | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || !["http:", "https:"].includes(url.protocol) || text.includes("*"))
    return "Give http:// or https://, a host and any port, with no wildcard, as in http://localhost:5173.";
  return url.origin === text ? undefined : `A browser would send ${url.origin}, so give that.`;
}

export class CrossOrigin {
  /** The CORS headers of each socket's latest request, for errors that are written straight to it, such as a 408. */
  private readonly headersBySocket = new WeakMap<Duplex, Record<string, string>>();

  constructor(private readonly allowed: readonly string[]) {}

  /** Adds the headers that let an allowed page read the reply, whether that is a success or an error. */
  addHeaders(request: FastifyRequest, reply: FastifyReply): void {
    if (this.allowed.length === 0) return;
    const origin = this.allowed.find((one) => one === request.headers.origin);
    const headers = {
      vary: "Origin",
      ...(origin && { "access-control-allow-origin": origin, "access-control-expose-headers": EXPOSED_HEADERS }),
    };
    this.headersBySocket.set(request.raw.socket, headers);
    reply.headers(headers);
  }

  /** The headers that `addHeaders` gave the socket's latest request. */
  headersOf(socket: Duplex): Record<string, string> {
    return this.headersBySocket.get(socket) ?? {};
  }

  /** Call this before adding any hook that can turn a request away, so that its error has the headers too. */
  addHeadersToReplies(app: App): void {
    if (this.allowed.length === 0) return;
    app.addHook("onRequest", (request, reply, done) => {
      this.addHeaders(request, reply);
      done();
    });
  }

  /** A preflight carries no token, and needs none: no route takes OPTIONS, so none guards it. */
  handlePreflights(app: App): void {
    app.addHook("onRequest", ({ method, headers }, reply, done) => {
      const { origin } = headers;
      if (method !== "OPTIONS" || origin === undefined || !headers["access-control-request-method"]) done();
      else if (this.allowed.includes(origin)) reply.code(204).headers(PREFLIGHT_HEADERS).send();
      else done(foreignOrigin(origin));
    });
  }
}

export function foreignOrigin(origin: string): Problem {
  return new Problem(
    "FORBIDDEN",
    `The Origin ${quoted(origin)} is not this server's own. To let its pages in, start the server with --allow-origin.`,
  );
}
