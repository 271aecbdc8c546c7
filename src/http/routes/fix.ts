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

/** A server bound to one of these listens on every address, so a login names the host that the caller used instead. */
const ANY_HOST = ["0.0.0.0", "::"];

/** The host from the Host header or, if the request has none, the local address of its socket. */
function hostUsedBy({ hostname, socket }: FastifyRequest): string {
  return hostname.replace(/^\[|\]$/g, "") || (socket.localAddress ?? "").replace(/^::ffff:/, "");
}

/** Gives the login a `host` to which the request's sender can connect. */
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
          "Needs a server that was started with `--fix-port`. Sending an existing `senderCompId` with its password replaces that login, even one of another session, and starts both sequence numbers at 1.",
        body: FixLoginRequest,
        response: {
          201: FixLoginCreated,
          409: problem(
            "ALREADY_EXISTS: that SenderCompID has another password. NOT_EXPECTED: the server has no FIX port, or the login is in a running certification. Or LIMIT_EXCEEDED.",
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
        description: "Each login with its next sequence numbers. The list is always a single page.",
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
          "Lists messages in both directions, with each tag named. An outbound message is listed once, when it is given its sequence number, even if the firm was not logged on or asked for a resend.",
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
          "Closes the login's connection and runs its cancel on disconnect. Orders that this does not cancel stay open, but get no more FIX reports.",
        params,
        response: { 204: Type.Null({ description: "The login and its messages are deleted." }) },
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
        summary: "Get the FIX dictionary",
        description:
          "The sandbox's dialect as a QuickFIX data dictionary. An engine that validates against the stock FIX 4.2 dictionary cannot log on.",
        response: {
          200: { description: "The dictionary.", content: { "application/xml": { schema: Type.String() } } },
        },
      },
    },
    async (_request, reply) => reply.type("application/xml; charset=utf-8").send(dictionaryXml()),
  );
}
