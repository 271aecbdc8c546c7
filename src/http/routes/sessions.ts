import { Type } from "@sinclair/typebox";
import { LIMITS } from "../../contract/limits.js";
import { ListOf, PageById } from "../../contract/lists.js";
import { SessionCreated, SessionRequest, SessionSummary, SessionView } from "../../contract/sessions.js";
import { readSession } from "../../read-models/sessions.js";
import { callerOf } from "../access.js";
import { problem } from "../api-docs/openapi.js";
import type { App, Context } from "../context.js";
import { IdParam } from "./params.js";

const tags = ["Sessions"];
const gone = { 204: Type.Null({ description: "The session is deleted." }) };

export function sessionRoutes(app: App, { gateway }: Context): void {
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
          "Every field is optional: `{}` gives a real-time session with three firms, and four series that have quotes. Keep the tokens, since they are shown only once.",
        body: SessionRequest,
        response: { 201: SessionCreated, 409: problem("LIMIT_EXCEEDED") },
      },
    },
    async (request, reply) => reply.code(201).send(await gateway.createSession(request.body)),
  );

  app.get(
    "/v1/sessions",
    {
      config: { access: "admin" },
      schema: {
        tags,
        operationId: "listSessions",
        summary: "List the server's sessions",
        description: "Each session's settings, without its tokens or seed.",
        querystring: PageById,
        response: { 200: ListOf(SessionSummary) },
      },
    },
    (request) => gateway.listSessions(request.query),
  );

  app.delete(
    "/v1/sessions/:id",
    {
      config: { access: "admin" },
      schema: {
        tags,
        operationId: "deleteSessionById",
        summary: "Delete any session",
        description:
          "Does what `DELETE /v1/session` does, without needing the operator's token. A certification has the same id as its session, and its report is deleted too.",
        params: IdParam("A session's or a certification's id.", "5f0c3a52-7d1e-4b8a-9c55-2e6f1a0b7c94"),
        response: gone,
      },
    },
    async (request, reply) => {
      await gateway.deleteSession(request.params.id);
      return reply.code(204).send(null);
    },
  );

  app.get(
    "/v1/session",
    {
      config: { access: "token" },
      schema: {
        tags,
        operationId: "getSession",
        summary: "Read the caller's session",
        description: "The caller, the session's settings and its time. Only the operator is shown the seed.",
        response: { 200: SessionView },
      },
    },
    (request) => readSession(callerOf(request)),
  );

  app.delete(
    "/v1/session",
    {
      config: { access: "operator" },
      schema: {
        tags,
        operationId: "deleteSession",
        summary: "Delete the session",
        description:
          "Permanently removes the session and all that it has stored, and closes its streams with code 4004.",
        response: gone,
      },
    },
    async (request, reply) => {
      await gateway.deleteSession(callerOf(request).session.id);
      return reply.code(204).send(null);
    },
  );
}
