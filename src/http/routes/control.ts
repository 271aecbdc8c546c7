import { CHAIN_LIMITS, ChainLoaded } from "../../contract/chain.js";
import { Series, SeriesRequest, StatusRequest } from "../../contract/instruments.js";
import { invalid, quoted } from "../../contract/problem.js";
import { AdvanceRequest, ClockReading, FirmRequest, FirmToken } from "../../contract/sessions.js";
import { QuoteRequest } from "../../contract/values.js";
import { problem } from "../api-docs/openapi.js";
import type { App } from "../context.js";
import { sendCommand, VALIDATED_BY_GATEWAY } from "../replies.js";
import { SymbolParam } from "./params.js";

const tags = ["Control"];
const config = { access: "operator" } as const;
const command = { ...VALIDATED_BY_GATEWAY, config };
const conflict = { 409: problem("ALREADY_EXISTS or LIMIT_EXCEEDED") };

function listingRoutes(app: App): void {
  app.post(
    "/v1/control/firms",
    {
      ...command,
      schema: {
        tags,
        operationId: "addFirm",
        summary: "Add a firm",
        description:
          "The reply has the firm's token, which is shown only once. The firm's stream includes every public event from before it was added.",
        body: FirmRequest,
        response: { 201: FirmToken, ...conflict },
      },
    },
    (request, reply) => sendCommand(request, reply, { type: "addFirm", body: request.body }, 201),
  );

  app.post(
    "/v1/control/series",
    {
      ...command,
      schema: {
        tags,
        operationId: "addSeries",
        summary: "Add a series",
        description:
          "The new series' book is empty unless the request has a `quote`. Every caller gets a `seriesStatus` event for it.",
        body: SeriesRequest,
        response: { 201: Series, ...conflict },
      },
    },
    (request, reply) => sendCommand(request, reply, { type: "addSeries", body: request.body }, 201),
  );
}

/** This route needs a Fastify scope with its own parser, since its body is a file's bytes and not JSON. */
async function chainRoute(scope: App): Promise<void> {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser("*", { parseAs: "buffer" }, (_request, bytes, done) => done(null, bytes));
  scope.post(
    "/v1/control/chain",
    {
      config: {
        ...config,
        rawBody: true,
        requestBody: { description: "The file, as it was saved: CSV or JSON, plain or gzipped, of up to 16 MiB." },
      },
      bodyLimit: CHAIN_LIMITS.bytes,
      schema: {
        tags,
        operationId: "loadChain",
        summary: "Load an option chain",
        description:
          "Adds the series of a file that has a column of OCC symbols, and optionally bids, asks and sizes. The file's quotes become the away quotes, and the house quotes just outside them. Loading a newer file updates the quotes. After a 400, 409 or 413 nothing is loaded.",
        response: {
          200: ChainLoaded,
          409: problem("LIMIT_EXCEEDED"),
          503: problem(
            "STORAGE_UNAVAILABLE, or SERVICE_UNAVAILABLE if the server is stopping or the session was closed. Part of the file may be loaded, and sending it again loads the rest.",
          ),
        },
      },
    },
    (request, reply) => {
      const { headers, body } = request;
      const compression = headers["content-encoding"] ?? "identity";
      if (!/^(identity|(x-)?gzip)$/i.test(compression))
        throw invalid("", `must be sent plain or as gzip, not with the Content-Encoding ${quoted(compression)}`);
      sendCommand(request, reply, { type: "loadChain", file: Buffer.isBuffer(body) ? body : Buffer.alloc(0) });
    },
  );
}

function marketRoutes(app: App): void {
  app.put(
    "/v1/control/series/:symbol/away-quote",
    {
      ...command,
      schema: {
        tags,
        operationId: "setAwayQuote",
        summary: "Set the other exchanges' quote",
        description: "The away quote may lock or cross the NBBO. It moves no resting limit order, and ends no auction.",
        params: SymbolParam,
        body: QuoteRequest,
        response: { 200: Series },
      },
    },
    (request, reply) =>
      sendCommand(request, reply, { type: "setAwayQuote", target: request.params.symbol, body: request.body }),
  );

  app.put(
    "/v1/control/series/:symbol/status",
    {
      ...command,
      schema: {
        tags,
        operationId: "setStatus",
        summary: "Open, halt or close a series",
        description:
          "Any status but `open` ends the series' auctions. Resting orders survive a halt, and are cancelled at the close. Each call replaces any close that was planned with `closesInMs`.",
        params: SymbolParam,
        body: StatusRequest,
        response: { 200: Series },
      },
    },
    (request, reply) =>
      sendCommand(request, reply, { type: "setStatus", target: request.params.symbol, body: request.body }),
  );

  app.post(
    "/v1/control/clock/advance",
    {
      ...command,
      schema: {
        tags,
        operationId: "advanceClock",
        summary: "Move a manual clock",
        description:
          "Runs everything that falls due, in time order: auctions end, series close and collars step. A long advance is stored in slices, so after a 503 the clock may have moved part of the way.",
        body: AdvanceRequest,
        response: { 200: ClockReading, 409: problem("CLOCK_NOT_MANUAL or LIMIT_EXCEEDED") },
      },
    },
    (request, reply) => sendCommand(request, reply, { type: "advanceClock", body: request.body }),
  );
}

export async function controlRoutes(app: App): Promise<void> {
  listingRoutes(app);
  await app.register(chainRoute);
  marketRoutes(app);
}
