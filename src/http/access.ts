import { timingSafeEqual } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { Problem } from "../contract/problem.js";
import type { Caller, Trader } from "../sessions/caller.js";
import { hashToken } from "../sessions/tokens.js";
import type { Access, App, Context } from "./context.js";
import { FairTurns } from "./fair-turns.js";
import { checkLocal } from "./local-only.js";
import { rateLimiter } from "./rate-limit.js";

export const STREAM_PATH = "/v1/stream";

function credential(request: FastifyRequest): string | undefined {
  const header = request.headers.authorization;
  if (header !== undefined) return /^bearer +(.+)$/i.exec(header)?.[1];
  // A browser cannot set a header on a WebSocket. No other route takes a token in its URL.
  const { token } = request.query as { token?: unknown };
  return request.routeOptions.url === STREAM_PATH && typeof token === "string" ? token : undefined;
}

function checkAdmin(request: FastifyRequest, adminKey: string): void {
  const sent = credential(request);
  if (sent !== undefined && timingSafeEqual(hashToken(sent), hashToken(adminKey))) return;
  throw new Problem("UNAUTHORIZED", "This route needs the server's admin key, as Authorization: Bearer KEY.");
}

function authenticate(request: FastifyRequest, { registry }: Context): Caller {
  const token = credential(request);
  if (token === undefined) {
    throw new Problem(
      "UNAUTHORIZED",
      "This route needs a token, as Authorization: Bearer TOKEN. POST /v1/sessions gives them out.",
    );
  }
  const caller = registry.authenticate(token);
  if (caller) return caller;
  throw new Problem("UNAUTHORIZED", "This server does not know that token. Its session may have been deleted.");
}

function checkRole(access: Access, { firm }: Caller): void {
  if (access === "firm" && firm === null)
    throw new Problem("FORBIDDEN", "The operator does not trade. Use a firm's token.");
  if (access === "operator" && firm !== null)
    throw new Problem("FORBIDDEN", `This route needs the operator's token, not ${firm}'s.`);
}

/** The firm behind a request to a `firm` route. */
export function traderOf({ caller, arrivedAt }: FastifyRequest): Trader {
  if (caller.firm === null) throw new Error("A trading route must have the access 'firm'");
  return { session: caller.session, firm: caller.firm, at: arrivedAt };
}

/** Enforces each route's `config.access` before its body is read, and stamps the request once it has been. */
export function guardRoutes(app: App, context: Context): void {
  const { adminKey, allowOrigin } = context;
  const limitRate = rateLimiter(context.rateLimit);
  const turns = new FairTurns();
  app.decorateRequest("caller");
  app.decorateRequest("arrivedAt", 0);

  app.addHook("onRoute", (route) => {
    if (route.url.startsWith("/v1/") && !route.config?.access)
      throw new Error(`${route.url} does not say who may call it`);
  });

  app.addHook("onRequest", (request, _reply, done) => {
    const { access = "anyone" } = request.routeOptions.config;
    if (adminKey === undefined) checkLocal(request.headers, allowOrigin);
    else if (access === "admin") checkAdmin(request, adminKey);
    if (access === "anyone" || access === "admin") {
      done();
      return;
    }
    request.caller = authenticate(request, context);
    limitRate(request.caller);
    checkRole(access, request.caller);
    turns.admit(request.caller.session.key, done);
  });

  // Stamping the headers' arrival would let a firm book a place and decide on its price later.
  app.addHook("preValidation", (request, _reply, done) => {
    if (request.caller?.session.retired) request.caller = authenticate(request, context);
    if (request.caller) request.arrivedAt = request.caller.session.now();
    done();
  });
}
