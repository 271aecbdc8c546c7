import { Type } from "@sinclair/typebox";
import { VERSION } from "../../version.js";
import { problem } from "../api-docs/openapi.js";
import type { App, Context } from "../context.js";

const tags = ["Server"];

export function operationRoutes(app: App, { gateway, metrics }: Context): void {
  app.get(
    "/healthz",
    {
      config: { access: "anyone" },
      schema: {
        tags,
        operationId: "health",
        summary: "Check the server's health",
        description: "Replies with 503 while the server cannot write to its database.",
        response: {
          200: Type.Object(
            { status: Type.Literal("ok"), version: Type.String() },
            { description: "The server can write to its database." },
          ),
          503: problem("STORAGE_UNAVAILABLE"),
        },
      },
    },
    async () => {
      await gateway.checkHealth();
      return { status: "ok", version: VERSION } as const;
    },
  );

  app.get(
    "/metrics",
    {
      config: { access: "admin" },
      schema: {
        tags,
        operationId: "metrics",
        summary: "Prometheus metrics",
        description: "Timer lateness, commit time, event-loop delay, sessions in memory and open streams.",
        response: {
          200: { description: "Prometheus' text format.", content: { "text/plain": { schema: Type.String() } } },
        },
      },
    },
    async (_request, reply) => reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
}
