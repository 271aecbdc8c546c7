import { Type } from "@sinclair/typebox";
import { LIMITS } from "../../contract/limits.js";
import { ListOf, PageById } from "../../contract/lists.js";
import { SessionCreated, SessionRequest, SessionSummary, SessionView } from "../../contract/sessions.js";
import { createSession } from "../../sessions/create-session.js";
import { listSessions, readSession } from "../../sessions/reading.js";
import type { App, Context } from "../context.js";
import { problem } from "../openapi.js";

const tags = ["Sessions"];

export function sessionRoutes(app: App, { registry }: Context): void {
  app.post(
    "/v1/sessions",
    {
      config: { access: "admin" },
      bodyLimit: LIMITS.largeBodyBytes,
      schema: {
        tags,
        operationId: "createSession",
        summary: "Create a session",
        description:
          "Every field is optional: `{}` gives a real-time session with three firms and four series that have a market. Keep the tokens; they are shown once.",
        body: SessionRequest,
        response: { 201: SessionCreated, 409: problem("LIMIT_EXCEEDED") },
      },
    },
    async (request, reply) => reply.code(201).send(await createSession(registry, request.body)),
  );

  app.get(
    "/v1/sessions",
    {
      config: { access: "admin" },
      schema: {
        tags,
        operationId: "listSessions",
        summary: "List the server's sessions",
        description: "Their settings, without tokens or seeds.",
        querystring: PageById,
        response: { 200: ListOf(SessionSummary) },
      },
    },
    (request) => listSessions(registry.services.store, request.query),
  );

  app.get(
    "/v1/session",
    {
      config: { access: "token" },
      schema: {
        tags,
        operationId: "getSession",
        summary: "Who am I?",
        description: "The caller, the session's settings and its time. Only the operator is shown the seed.",
        response: { 200: SessionView },
      },
    },
    (request) => readSession(request.caller),
  );

  app.delete(
    "/v1/session",
    {
      config: { access: "operator" },
      schema: {
        tags,
        operationId: "deleteSession",
        summary: "Delete the session",
        description: "Removes the session and its history for good, and closes its streams with code 4004.",
        response: { 204: Type.Null({ description: "The session is gone." }) },
      },
    },
    async (request, reply) => {
      await registry.delete(request.caller.session);
      return reply.code(204).send(null);
    },
  );
}
