import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { Certifier } from "../certification/certifier.js";
import type { Feeds } from "../feed/feeds.js";
import type { FixDoor } from "../fix/door.js";
import type { Admission } from "../gateway/admission.js";
import type { Gateway } from "../gateway/gateway.js";
import type { Metrics } from "../metrics.js";
import type { WarmUpConnections } from "./warm-up-connections.js";

/** Who may call a route. `token` is any of a session's tokens; `admin` needs the admin key if there is one. */
export type Access = "anyone" | "admin" | "token" | "firm" | "operator";

declare module "fastify" {
  interface FastifyContextConfig {
    access?: Access;
    /** The route takes a body of raw bytes, with a parser of its own and no `schema.body`. */
    rawBody?: boolean;
    /** How the OpenAPI document describes a raw body. The default media type is application/octet-stream. */
    requestBody?: { readonly description: string; readonly mediaTypes?: readonly string[] };
  }
  interface FastifyRequest {
    /** Set on every route that needs a token, once the request has had its turn in its caller's lane. */
    admission: Admission | null;
  }
}

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

/** The services and settings that the routes use. */
export interface Context {
  readonly gateway: Gateway;
  readonly warmUpConnections: WarmUpConnections;
  readonly certifier: Certifier;
  readonly fix: FixDoor;
  readonly feeds: Feeds;
  readonly metrics: Metrics;
  readonly adminKey: string | undefined;
  readonly pingMs: number;
  readonly requestTimeoutMs: number;
  /** The other origins whose pages may call the API. */
  readonly allowOrigin: readonly string[];
}
