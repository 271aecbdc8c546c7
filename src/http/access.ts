// Finds out who sent a request, and takes it to the gateway before its body is read.
import { timingSafeEqual } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { Problem } from "../contract/problem.js";
import { present } from "../engine/assert.js";
import type { Admission } from "../gateway/admission.js";
import type { Gateway } from "../gateway/gateway.js";
import type { RequestHead } from "../gateway/watcher.js";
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

function headOf(
  { method, params }: FastifyRequest,
  route: FastifyRequest["routeOptions"],
  access: Access,
): RequestHead {
  const { id, symbol } = params as { id?: string; symbol?: string };
  return {
    operation: present(route.schema?.operationId, "a route's operationId"),
    label: `${method} ${route.url}`,
    role: access === "firm" || access === "operator" ? access : undefined,
    target: id ?? symbol,
  };
}

/** For a route that takes a session's token. */
export function admissionOf({ admission }: FastifyRequest): Admission {
  return present(admission, "the request's admission by the gateway");
}

export function callerOf(request: FastifyRequest): Caller {
  return admissionOf(request).caller();
}

/** Enforces each route's `config.access`. */
export function guardRoutes(app: App, { adminKey, allowOrigin, gateway }: Context): void {
  app.decorateRequest("admission", null);

  app.addHook("onRoute", (route) => {
    if (route.url.startsWith("/v1/") && !route.config?.access)
      throw new Error(`${route.url} does not say who may call it`);
  });

  app.addHook("onRequest", (request, _reply, done) => {
    const route = request.routeOptions;
    const { access = "anyone" } = route.config;
    if (adminKey === undefined) checkLocal(request.headers, allowOrigin);
    else if (access === "admin") checkAdmin(request, adminKey);
    if (access === "anyone" || access === "admin") {
      done();
      return;
    }
    const problem = gateway.admit(authenticate(request, gateway), headOf(request, route, access), (admission) => {
      request.admission = admission;
      done();
    });
    if (problem) done(problem);
  });
}
