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
        "Upgrades to a WebSocket that only sends, one JSON object a frame. With `after` it replays from the next `seq` and runs on into live events; without, it starts now. [/asyncapi.json](/asyncapi.json) describes the frames. This page cannot open a WebSocket, so here the answer is 426: use `new WebSocket('ws://127.0.0.1:8080/v1/stream?token=TOKEN&after=0')`.",
      querystring: StreamQuery,
      response: {
        101: Type.Null({ description: "The stream is open." }),
        409: problem("LIMIT_EXCEEDED"),
        426: problem("UPGRADE_REQUIRED"),
      },
    },
    preHandler: (request, _reply, done) => {
      admissionOf(request).checkStream(request.query);
      done();
    },
    handler: (_request, { raw }) => {
      // `Connection` must name `Upgrade` [RFC 9110, 7.8]. Once it is set, Node.js closes only if it also says so.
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
