// /openapi.json and /docs, from the routes' own schemas.
import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifySchema, RouteOptions } from "fastify";
import { PROBLEM_JSON, ProblemBody } from "../../contract/problem.js";
import { VERSION } from "../../version.js";
import type { Access, App } from "../context.js";
import { isRead } from "../misplaced.js";
import { discriminateUnions, hoistSchemas } from "./components.js";

const DESCRIPTION = `A sandbox for NYSE American's CUBE price-improvement auction (Rules 971.1NY and 971.2NY). It is not affiliated with NYSE, and its reports are not the exchange's own certification.

**To try it here:**
1. Run \`POST /v1/sessions\` with its example unchanged. The example has a manual clock, so an auction stays open until you advance the clock.
2. Press **Authorize**. Paste MM1's token as \`firmToken\` and the operator's as \`operatorToken\`.
3. Run \`POST /v1/auctions\` and \`POST /v1/auctions/{id}/responses\`. Then run \`POST /v1/control/clock/advance\`, and read \`GET /v1/auctions/{id}\`.

Prices in replies are strings with two decimals. Errors are \`application/problem+json\` with a stable \`code\`. A command's 2xx reply, and every event, is sent only after it has been stored. The stream is described in [/asyncapi.json](/asyncapi.json).`;

const TAGS = [
  {
    name: "Sessions",
    description: "A session is one private exchange. A token identifies both the session and the caller.",
  },
  { name: "Trading", description: "A firm's paired orders, responses, orders and quotes." },
  { name: "Control", description: "How the operator runs the market." },
  { name: "Reading", description: "A firm reads public data and its own. The operator reads everything." },
  { name: "Reports", description: "Auction quality and exports." },
  { name: "Certification", description: "A real-time run that tests one firm's program, and grades it." },
  { name: "FIX", description: "Logins for FIX order entry, and their messages." },
  { name: "Server", description: "Health and metrics." },
];

const SECURITY: Record<Access, Record<string, string[]>[]> = {
  anyone: [],
  admin: [{ adminKey: [] }, {}],
  token: [{ operatorToken: [] }, { firmToken: [] }],
  firm: [{ firmToken: [] }],
  operator: [{ operatorToken: [] }],
};

/** Documents an error reply, as an entry of a route's `response`. */
export function problem(description: string): object {
  return { description, content: { [PROBLEM_JSON]: { schema: ProblemBody } } };
}

/** Documents a body of raw bytes. The route's own schema cannot, since Fastify would validate the bytes against it. */
function rawBodyOf({ config }: RouteOptions): FastifySchema {
  if (!config?.rawBody) return {};
  const { description, mediaTypes = ["application/octet-stream"] } = config.requestBody ?? {};
  return { consumes: mediaTypes, body: { type: "string", format: "binary", ...(description && { description }) } };
}

/** Adds the security and the error replies that follow from a route's access and inputs, so no route repeats them. */
function document(schema: FastifySchema, route: RouteOptions): FastifySchema {
  const access = route.config?.access;
  if (access === undefined) return { ...schema, hide: true };
  const hasToken = access !== "anyone" && access !== "admin";
  // Any request but a read has its body parsed and its query checked, whether or not the route takes them.
  const isWrite = !isRead(route.method);
  const response = {
    ...((isWrite || Boolean(schema.querystring ?? schema.params)) && {
      400: problem("INVALID_REQUEST: `errors` names each field that is wrong."),
    }),
    ...(access !== "anyone" && { 401: problem("UNAUTHORIZED") }),
    403: problem("FORBIDDEN: the wrong kind of token, or a foreign Host or Origin on a server with no admin key."),
    ...(schema.params !== undefined && { 404: problem("NOT_FOUND") }),
    ...(isWrite && { 413: problem("PAYLOAD_TOO_LARGE") }),
    ...(hasToken && { 429: problem("RATE_LIMITED: wait for `Retry-After` seconds.") }),
    ...(access !== "anyone" && {
      503: problem(
        "STORAGE_UNAVAILABLE: the database could not be read or written. Nothing was done, unless `detail` or the route's description says otherwise. SERVICE_UNAVAILABLE: the server is stopping, or the session was closed while the request was in progress. Try again after `Retry-After` seconds.",
      ),
    }),
    ...(schema.response as object),
  };
  return { ...schema, ...rawBodyOf(route), security: SECURITY[access], response };
}

function bearer(description: string): { type: "http"; scheme: string; description: string } {
  return { type: "http", scheme: "bearer", description };
}

/** Call this before the routes are added, since it documents each route as that is registered. */
export async function serveOpenApi(app: App): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "cube-sandbox", version: VERSION, description: DESCRIPTION },
      servers: [{ url: "/", description: "The server that this document came from." }],
      tags: TAGS,
      components: {
        securitySchemes: {
          firmToken: bearer("A firm's token: it trades, and sees public data and its own."),
          operatorToken: bearer("The operator's token: it runs the market and sees everything, but does not trade."),
          adminKey: bearer("The server's admin key, if it was started with one."),
        },
      },
    },
    convertConstToEnum: false,
    transform: ({ schema, url, route }) => ({ url, schema: document(schema ?? {}, route) }),
    transformObject: (built) => {
      const whole = "openapiObject" in built ? built.openapiObject : {};
      const schemas: Record<string, unknown> = {};
      const paths = hoistSchemas(whole.paths, schemas);
      const hoisted = { ...whole, paths, components: { ...whole.components, schemas } };
      return discriminateUnions(hoisted, schemas) as typeof whole;
    },
  });
  await app.register(swaggerUi, {
    routePrefix: "/docs",
    theme: { title: "cube-sandbox API" },
    uiConfig: { persistAuthorization: false, tryItOutEnabled: true, layout: "BaseLayout", defaultModelsExpandDepth: 0 },
  });
  app.get("/openapi.json", () => app.swagger());
}
