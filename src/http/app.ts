import websocket from "@fastify/websocket";
import type { TSchema } from "@sinclair/typebox";
import Fastify, { type FastifyServerOptions, LogController } from "fastify";
import { LIMITS } from "../contract/limits.js";
import { validator } from "../input/validate.js";
import { guardRoutes } from "./access.js";
import { serveOpenApi } from "./api-docs/openapi.js";
import { parseBodies } from "./body.js";
import { clientProblem, endWithProblem, handleBadHeaders } from "./connection-errors.js";
import { takeRequestsInOrder } from "./connections.js";
import type { App, Context } from "./context.js";
import { CrossOrigin } from "./cross-origin.js";
import { replyWithError } from "./errors.js";
import { checkFieldPlacement } from "./misplaced.js";
import { asyncApiRoutes } from "./routes/asyncapi.js";
import { certificationRoutes } from "./routes/certification.js";
import { consoleRoutes } from "./routes/console.js";
import { controlRoutes } from "./routes/control.js";
import { feedRoutes } from "./routes/feed.js";
import { fixRoutes } from "./routes/fix.js";
import { operationRoutes } from "./routes/operation.js";
import { readingRoutes } from "./routes/reading.js";
import { reportRoutes } from "./routes/reports.js";
import { sessionRoutes } from "./routes/sessions.js";
import { simulationRoutes } from "./routes/simulation.js";
import { streamRoutes } from "./routes/stream.js";
import { tradingRoutes } from "./routes/trading.js";
import { handleUnrouted } from "./unrouted.js";
import { OnlyStreamUpgrades } from "./upgrades.js";

/** How often Node.js checks for requests that have timed out. With its default, one could run for another 30 s. */
const TIMEOUT_CHECK_MS = 250;

function useContract(app: App): void {
  app.setValidatorCompiler<TSchema>(({ schema, httpPart }) => {
    const validate = validator(schema, httpPart === "body" ? "body" : "url");
    return (value: unknown) => {
      try {
        // A missing body counts as `{}`, so that the error names the missing fields.
        return { value: validate(value ?? {}) };
      } catch (error) {
        return { error: error as Error };
      }
    };
  });
  // Reply schemas only document the API and type its handlers. The tests, and not the server, check replies against
  // them.
  app.setSerializerCompiler(() => (body) => JSON.stringify(body));
}

/** The whole HTTP interface, not yet listening. No rule of the exchange lives in this folder. */
export async function buildApp(context: Context, logger: FastifyServerOptions["logger"]): Promise<App> {
  const { requestTimeoutMs } = context;
  const crossOrigin = new CrossOrigin(context.allowOrigin);
  const app: App = Fastify({
    logger,
    http: {
      IncomingMessage: OnlyStreamUpgrades,
      // Node.js allows a body the longer of these two timeouts, and `headersTimeout` is 60 s by default, so set both.
      headersTimeout: requestTimeoutMs,
      requestTimeout: requestTimeoutMs,
      connectionsCheckingInterval: TIMEOUT_CHECK_MS,
      requireHostHeader: false,
    },
    // A request's URL may hold a token, so requests are not logged, and need no logger of their own.
    logController: new LogController({ disableRequestLogging: true }),
    childLoggerFactory: (parent) => parent,
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout: requestTimeoutMs,
    return503OnClosing: false,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1000 },
    frameworkErrors: (error, request, reply) => {
      // No hook runs for a URL that cannot be routed, so the CORS headers are added here.
      crossOrigin.addHeaders(request, reply);
      replyWithError(error, request, reply);
    },
    clientErrorHandler: (error, socket) =>
      endWithProblem(socket, clientProblem(error, requestTimeoutMs), crossOrigin.headersOf(socket)),
  }).withTypeProvider();
  app.setErrorHandler(replyWithError);
  takeRequestsInOrder(app, context.gateway);
  crossOrigin.addHeadersToReplies(app);
  useContract(app);
  parseBodies(app);
  // The stream takes no input, so a client's frames can be kept small. `preClose` is turned off because the registry
  // closes the streams itself, with a reason.
  await app.register(websocket, { options: { maxPayload: 1024, autoPong: false }, preClose: (done) => done() });
  handleBadHeaders(app);
  guardRoutes(app, context);
  crossOrigin.handlePreflights(app);
  handleUnrouted(app);
  checkFieldPlacement(app);
  await serveOpenApi(app);
  for (const routes of [
    certificationRoutes,
    sessionRoutes,
    tradingRoutes,
    controlRoutes,
    simulationRoutes,
    feedRoutes,
    readingRoutes,
    streamRoutes,
    reportRoutes,
    fixRoutes,
    operationRoutes,
    asyncApiRoutes,
    consoleRoutes,
  ]) {
    await routes(app, context);
  }
  return app;
}
