import { Type } from "@sinclair/typebox";
import { AfterSeq, CancelOnDisconnect } from "../../contract/lists.js";
import { Problem } from "../../contract/problem.js";
import { CLOSE_CODES } from "../../contract/stream-codes.js";
import { Input } from "../../contract/values.js";
import { admissionOf, STREAM_PATH } from "../access.js";
import { problem } from "../api-docs/openapi.js";
import type { App, Context } from "../context.js";
import { sinkOf } from "../stream-sink.js";

const StreamQuery = Input({
  after: AfterSeq,
  cancelOnDisconnect: CancelOnDisconnect,
  token: Type.Optional(Type.String({ description: "For browsers, which cannot set Authorization on a WebSocket." })),
});

export function streamRoutes(app: App, { pingMs }: Context): void {
  app.route({
    method: "GET",
    url: STREAM_PATH,
    config: { access: "token" },
    schema: {
      tags: ["Reading"],
      operationId: "stream",
      summary: "Follow events over a WebSocket",
      description:
        "Upgrades to a WebSocket on which only the server sends, with one JSON object in each frame. With `after`, the stream replays from the next `seq` and continues with live events. Without it, only new events are sent. [/asyncapi.json](/asyncapi.json) describes the frames. While a certification stages an outage, the reply is 503 SERVICE_UNAVAILABLE. This page cannot open a WebSocket, so here the reply is 426: use `new WebSocket('ws://127.0.0.1:8080/v1/stream?token=TOKEN&after=0')`.",
      querystring: StreamQuery,
      response: {
        101: Type.Null({ description: "The stream is open." }),
        409: problem(
          "LIMIT_EXCEEDED. Or NOT_EXPECTED: a certification over FIX that has no instructions is not yet over.",
        ),
        426: problem("UPGRADE_REQUIRED"),
      },
    },
    preHandler: (request, _reply, done) => {
      admissionOf(request).checkStream(request.query);
      done();
    },
    handler: (_request, { raw }) => {
      // `Connection` must name `Upgrade` [RFC 9110, 7.8]. Once we set that header, Node.js closes the connection only
      // if the header also says `close`.
      const headers = { upgrade: "websocket", connection: raw.shouldKeepAlive ? "Upgrade" : "Upgrade, close" };
      throw new Problem("UPGRADE_REQUIRED", "This route is a WebSocket. To poll over HTTP, use GET /v1/events.", {
        headers,
      });
    },
    wsHandler: (webSocket, request) => {
      const sink = sinkOf(webSocket, request.raw.socket, pingMs);
      try {
        webSocket.on("close", admissionOf(request).subscribe(request.query, sink));
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        webSocket.close(CLOSE_CODES.tryAgainLater, error.code);
      }
    },
  });
}
