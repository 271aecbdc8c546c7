// Authenticates each request, and has the gateway admit it (rate limit, role, turn in its lane) before its body is
// read.
import { timingSafeEqual } from "node:crypto";
import type { FastifyRequest, onRequestHookHandler, RouteOptions } from "fastify";
import { Problem } from "../contract/problem.js";
import { present } from "../engine/assert.js";
import type { Admission } from "../gateway/admission.js";
import type { Gateway } from "../gateway/gateway.js";
import type { Caller } from "../sessions/caller.js";
import { hashToken } from "../sessions/tokens.js";
import type { Access, App, Context } from "./context.js";
import { checkLocal } from "./local-only.js";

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

function authenticate(request: FastifyRequest, gateway: Gateway): Caller {
  const token = credential(request);
  if (token === undefined) {
    throw new Problem(
      "UNAUTHORIZED",
      "This route needs a token, as Authorization: Bearer TOKEN. POST /v1/sessions gives them out.",
    );
  }
  const caller = gateway.authenticate(token);
  if (caller) return caller;
  throw new Problem("UNAUTHORIZED", "This server does not know that token. Its session may have been deleted.");
}

/** The request's admission by the gateway. Only a route that takes a session's token has one. */
export function admissionOf({ admission }: FastifyRequest): Admission {
  return present(admission, "the request's admission by the gateway");
}

export function callerOf(request: FastifyRequest): Caller {
  return admissionOf(request).caller();
}

/** Makes the hook that holds a request until its caller's turn, for a route that takes a session's token. */
function admitTo(context: Context, route: RouteOptions, access: Access): onRequestHookHandler {
  const operation = present(route.schema?.operationId, "a route's operationId");
  const label = `${route.method} ${route.url}`;
  const role = access === "firm" || access === "operator" ? access : undefined;
  return (request, _reply, done) => {
    const { id, symbol } = request.params as { id?: string; symbol?: string };
    const head = { operation, label, role, target: id ?? symbol };
    const gateway = context.warmUpConnections.gatewayOf(request.raw.socket) ?? context.gateway;
    const problem = gateway.admit(authenticate(request, gateway), head, (admission) => {
      request.admission = admission;
      done();
    });
    if (problem) done(problem);
  };
}

/** Enforces each route's `config.access`. */
export function guardRoutes(app: App, context: Context): void {
  const { adminKey, allowOrigin } = context;
  app.decorateRequest("admission", null);

  app.addHook("onRequest", (request, _reply, done) => {
    if (adminKey === undefined) checkLocal(request.headers, allowOrigin);
    else if (request.routeOptions.config.access === "admin") checkAdmin(request, adminKey);
    done();
  });

  app.addHook("onRoute", (route) => {
    const access = route.config?.access;
    if (route.url.startsWith("/v1/") && !access) throw new Error(`${route.url} does not say who may call it`);
    if (access === undefined || access === "anyone" || access === "admin") return;
    route.onRequest = [admitTo(context, route, access), ...[route.onRequest ?? []].flat()];
  });
}
