import { Type } from "@sinclair/typebox";
import { FeedSetting } from "../../contract/feed.js";
import { admissionOf } from "../access.js";
import { problem } from "../api-docs/openapi.js";
import type { App, Context } from "../context.js";

const PATH = "/v1/control/feed";
const tags = ["Control"];
const config = { access: "operator" } as const;
const forbidden = (cause: string): object => problem(`FORBIDDEN: the token is a firm's, or ${cause}.`);

export function feedRoutes(app: App, { feeds }: Context): void {
  app.put(
    PATH,
    {
      config,
      schema: {
        tags,
        operationId: "setFeed",
        summary: "Start the binary feed",
        description:
          "Sends the session's public events as UDP packets in the layouts of Pillar's Top and Complex feeds. Each call starts a day: a sequence reset, every mapping, and then each instrument's status and quote. So bind the destinations first. They must be loopback, or in a range given by `serve --feed-to`.",
        body: FeedSetting,
        response: {
          200: FeedSetting,
          403: forbidden("`--feed-to` does not allow a destination"),
          409: problem("ALREADY_EXISTS: another session's feed uses a destination. Or LIMIT_EXCEEDED."),
        },
      },
    },
    (request) => admissionOf(request).perform(({ session }) => feeds.set(session, request.body)),
  );

  app.get(
    PATH,
    {
      config,
      schema: {
        tags,
        operationId: "getFeed",
        summary: "Read where the binary feed is sent",
        description: "A session starts without a feed. The setting outlasts a restart.",
        response: {
          200: FeedSetting,
          403: forbidden("the server was restarted with flags under which the feed cannot be sent"),
          404: problem("NOT_FOUND: the session has no feed."),
        },
      },
    },
    (request) => admissionOf(request).perform(({ session }) => feeds.read(session)),
  );

  app.delete(
    PATH,
    {
      config,
      schema: {
        tags,
        operationId: "deleteFeed",
        summary: "Stop the binary feed",
        description: "Frees its destinations for other sessions. Without a feed it does nothing.",
        response: { 204: Type.Null({ description: "The session has no feed now." }) },
      },
    },
    async (request, reply) => {
      await admissionOf(request).perform(({ session }) => feeds.delete(session));
      return reply.code(204).send(null);
    },
  );
}
