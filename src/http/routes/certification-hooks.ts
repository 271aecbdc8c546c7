// Shows a run each request of its firm's, and stages its faults on the real connection. For any other session a
// hook costs one look-up. None is async, so nothing comes between a request's stamp and its command.
import type { FastifyRequest } from "fastify";
import type { Certifier } from "../../certification/certifier.js";
import type { FirmRequest } from "../../certification/recorder.js";
import type { Run } from "../../certification/run.js";
import { STREAM_PATH } from "../access.js";
import type { App } from "../context.js";

export const REPORT_PATH = "/v1/certification";

const KINDS: Record<string, FirmRequest["kind"]> = {
  "POST /v1/auctions/:id/responses": "response",
  "POST /v1/auctions": "pair",
  "DELETE /v1/orders/:id": "cancel",
};

export function watchCertifications(app: App, certifier: Certifier): void {
  const validated = new WeakMap<FastifyRequest, FirmRequest>();

  function runningFor(request: FastifyRequest): Run | undefined {
    const run = request.caller && certifier.runOf(request.caller.session);
    // Reading the report is not part of what is graded.
    return run?.isRunning && request.routeOptions.url !== REPORT_PATH ? run : undefined;
  }

  function describe(request: FastifyRequest, body: unknown): FirmRequest {
    const route = `${request.method} ${request.routeOptions.url}`;
    const { id = "" } = request.params as { id?: string };
    return { kind: KINDS[route] ?? "other", route, id, at: request.arrivedAt || request.caller.session.now(), body };
  }

  app.addHook("preHandler", (request, _reply, done) => {
    const run = runningFor(request);
    if (run) {
      const seen = describe(request, request.body);
      validated.set(request, seen);
      if (request.routeOptions.url === STREAM_PATH) run.admitStream();
      else run.admit(seen);
    }
    done();
  });

  app.addHook("onSend", (request, reply, payload, done) => {
    const run = runningFor(request);
    // A request that its sender gave up halfway never arrived.
    const abandoned = request.arrivedAt === 0 && request.raw.socket.destroyed;
    const seen = run && !abandoned ? (validated.get(request) ?? describe(request, undefined)) : undefined;
    if (seen && run?.observe(seen, reply.statusCode, payload) === "drop") reply.raw.destroy();
    else done(null, payload);
  });
}
