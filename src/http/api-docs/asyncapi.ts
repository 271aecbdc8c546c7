// The stream as an AsyncAPI document, from the schemas that type its frames.
import type { TObject } from "@sinclair/typebox";
import { HeartbeatFrame, HelloFrame, StreamEvent } from "../../contract/events.js";
import { AfterSeq, CancelOnDisconnect } from "../../contract/lists.js";
import { CLOSE_CODES } from "../../contract/stream-codes.js";
import { hoistSchemas } from "./components.js";

const RESUME = "Reconnect with `after`.";
const CLOSES: Record<keyof typeof CLOSE_CODES, string> = {
  serverStopping: `The server is stopping. ${RESUME}`,
  tryAgainLater: `The stream cannot be served at the moment, or a certification is staging a fault. ${RESUME}`,
  sessionDeleted: "The session was deleted. Do not reconnect.",
  tooSlow: `The client stopped reading. ${RESUME}`,
};

const CHANNEL_DESCRIPTION = [
  "A WebSocket on which only the server sends, with one JSON object in each frame. The first frame is `hello`, and an idle stream gets a `heartbeat` each second. Every other frame is an event, which is sent only after it has been stored.",
  "",
  "A caller's stream holds the public events and the caller's own private ones. `seq` numbers them from 1 with no gaps, separately for each caller. Private events have a `firm` field, and the operator gets every firm's. `?after=N` replays from N + 1 and continues with live events, with none lost or repeated.",
  "",
  "| close code | meaning |",
  "|---|---|",
  ...Object.entries(CLOSES).map(([name, meaning]) => `| ${CLOSE_CODES[name as keyof typeof CLOSES]} | ${meaning} |`),
].join("\n");

const FRAMES: readonly TObject[] = [HelloFrame, HeartbeatFrame, ...StreamEvent.anyOf];

const SECURITY_SCHEMES = {
  bearer: { type: "http", scheme: "bearer", description: "A firm's token, or the operator's." },
  queryToken: {
    type: "httpApiKey",
    in: "query",
    name: "token",
    description: "The same token, for browsers, which cannot set a header on a WebSocket.",
  },
};

export interface StreamLocation {
  readonly protocol: "ws" | "wss";
  /** The host name, with its port. */
  readonly host: string;
  readonly path: string;
}

export function asyncApiDocument(version: string, { protocol, host, path }: StreamLocation): object {
  const schemas: Record<string, unknown> = {};
  const messages = FRAMES.map((frame) => ({
    name: String(frame.properties.type?.const),
    summary: frame.description,
    payload: hoistSchemas(frame, schemas),
  }));
  const security = Object.keys(SECURITY_SCHEMES).map((name) => ({ $ref: `#/components/securitySchemes/${name}` }));
  return {
    asyncapi: "3.0.0",
    info: {
      title: "cube-sandbox stream",
      version,
      description:
        "The events of one session of cube-sandbox, which is not affiliated with NYSE. Orders go over HTTP: see /openapi.json.",
    },
    defaultContentType: "application/json",
    servers: { sandbox: { host, protocol, description: "The server that this document came from.", security } },
    channels: {
      stream: {
        address: path,
        description: CHANNEL_DESCRIPTION,
        messages: Object.fromEntries(messages.map(({ name }) => [name, { $ref: `#/components/messages/${name}` }])),
        bindings: {
          ws: {
            method: "GET",
            query: {
              type: "object",
              properties: {
                after: hoistSchemas(AfterSeq, schemas),
                cancelOnDisconnect: hoistSchemas(CancelOnDisconnect, schemas),
              },
            },
          },
        },
      },
    },
    operations: {
      sendFrames: {
        action: "send",
        summary: "The sandbox sends a caller its events, and the `hello` and `heartbeat` frames.",
        channel: { $ref: "#/channels/stream" },
        messages: messages.map(({ name }) => ({ $ref: `#/channels/stream/messages/${name}` })),
      },
    },
    components: {
      messages: Object.fromEntries(messages.map((message) => [message.name, message])),
      schemas,
      securitySchemes: SECURITY_SCHEMES,
    },
  };
}
