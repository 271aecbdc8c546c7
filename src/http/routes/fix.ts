import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { FixLogin, FixLoginCreated, FixLoginRequest, FixMessage } from "../../contract/fix.js";
import { EventListOf, ListOf, PageLimit } from "../../contract/lists.js";
import { Input } from "../../contract/values.js";
import { dictionaryXml } from "../../fix/dialect/dictionary.js";
import { admissionOf, callerOf } from "../access.js";
import { problem } from "../api-docs/openapi.js";
import type { App, Context } from "../context.js";

const LOGINS = "/v1/fix/logins";
const tags = ["FIX"];
const config = { access: "firm" } as const;

const params = Type.Object({
  senderCompId: Type.String({ description: "A login's SenderCompID.", examples: ["MYFIRM"] }),
});

/** A server on one of these listens on every address, so the one that works is the one that the caller used. */
const ANY_HOST = ["0.0.0.0", "::"];

/** A request may have no Host header. */
function hostUsedBy({ hostname, socket }: FastifyRequest): string {
  return hostname.replace(/^\[|\]$/g, "") || (socket.localAddress ?? "").replace(/^::ffff:/, "");
}

export function reachableBy(request: FastifyRequest, login: FixLoginCreated): FixLoginCreated {
  return ANY_HOST.includes(login.host) ? { ...login, host: hostUsedBy(request) } : login;
}

export function fixRoutes(app: App, { fix }: Context): void {
  app.post(
    LOGINS,
    {
      config,
      schema: {
        tags,
        operationId: "createFixLogin",
        summary: "Get a FIX login",
        description:
          "Needs a server that was started with `--fix-port`. To send a `senderCompId` again with the same password replaces that login, in whatever session, and starts both sequence numbers at 1.",
        body: FixLoginRequest,
        response: {
          201: FixLoginCreated,
          409: problem(
            "ALREADY_EXISTS: the name has another password. NOT_EXPECTED: the server has no FIX port, or the login is in a running certification. Or LIMIT_EXCEEDED.",
          ),
        },
      },
    },
    async (request, reply) => {
      const login = await fix.grant(() => fix.logins.create(admissionOf(request), request.body, request.ip));
      return reply.code(201).send(reachableBy(request, login));
    },
  );

  app.get(
    LOGINS,
    {
      config,
      schema: {
        tags,
        operationId: "listFixLogins",
        summary: "List the firm's FIX logins",
        description: "With their next sequence numbers. They all fit on one page.",
        response: { 200: ListOf(FixLogin) },
      },
    },
    (request) => fix.logins.list(callerOf(request)),
  );

  app.get(
    `${LOGINS}/:senderCompId/messages`,
    {
      config,
      schema: {
        tags,
        operationId: "listFixMessages",
        summary: "Read a FIX login's messages",
        description:
          "Both directions, with each tag named. An outbound message is listed once, when it takes its number, even if the firm was away or asked for it again.",
        params,
        querystring: Input({
          after: Type.Optional(
            Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, description: "A message's `number`." }),
          ),
          limit: PageLimit,
        }),
        response: { 200: EventListOf(FixMessage) },
      },
    },
    (request) => fix.logins.messages(callerOf(request), request.params.senderCompId, request.query),
  );

  app.delete(
    `${LOGINS}/:senderCompId`,
    {
      config,
      schema: {
        tags,
        operationId: "deleteFixLogin",
        summary: "Delete a FIX login",
        description:
          "Closes its connection and runs its cancel on disconnect. Its other orders stay, and report to no one.",
        params,
        response: { 204: Type.Null({ description: "It is gone, with its messages." }) },
      },
    },
    async (request, reply) => {
      fix.logins.delete(callerOf(request), request.params.senderCompId);
      return reply.code(204).send(null);
    },
  );

  app.get(
    "/v1/fix/dictionary.xml",
    {
      config: { access: "anyone" },
      schema: {
        tags,
        operationId: "getFixDictionary",
        summary: "The FIX dictionary",
        description:
          "This dialect as a QuickFIX data dictionary. With the stock one for FIX 4.2, no engine can log on.",
        response: {
          200: { description: "The dictionary.", content: { "application/xml": { schema: Type.String() } } },
        },
      },
    },
    async (_request, reply) => reply.type("application/xml; charset=utf-8").send(dictionaryXml()),
  );
}
