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
          "Sends the session's public events as UDP packets in the layouts of Pillar's Top and Complex feeds. Each call sends a new start of day: a sequence reset, every symbol mapping, and then each instrument's status and quote. Start listening on the destinations first, or you will miss it. A destination must be in a range given by `serve --feed-to`. On a server with no admin key, loopback is also allowed.",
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
        description: "A session starts without a feed. The setting is kept across a restart.",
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
        description: "Frees the feed's destinations for other sessions. If the session has no feed, this does nothing.",
        response: { 204: Type.Null({ description: "The session has no feed now." }) },
      },
    },
    async (request, reply) => {
      await admissionOf(request).perform(({ session }) => feeds.delete(session));
      return reply.code(204).send(null);
    },
  );
}
