import { Type } from "@sinclair/typebox";
import { AlertEvent } from "../../contract/alerts.js";
import { Auction } from "../../contract/auctions.js";
import { FillEvent, StreamEvent } from "../../contract/events.js";
import { Instrument } from "../../contract/instruments.js";
import { EventListOf, ListOf, PageById, PageBySeq } from "../../contract/lists.js";
import { Order, Position } from "../../contract/orders.js";
import { ClientOrderId, described, Enum, EXAMPLE_SERIES, Input } from "../../contract/values.js";
import { listAuctions, readAuction } from "../../read-models/auctions.js";
import { listEvents } from "../../read-models/events.js";
import { listInstruments, readInstrument } from "../../read-models/instruments.js";
import { listOrders, readOrder } from "../../read-models/orders.js";
import { listPositions } from "../../read-models/positions.js";
import { callerOf } from "../access.js";
import type { App } from "../context.js";
import { sendJson } from "../replies.js";
import { AuctionParam, IdParam } from "./params.js";

const tags = ["Reading"];
const config = { access: "token" } as const;

function marketRoutes(app: App): void {
  app.get(
    "/v1/instruments",
    {
      config,
      schema: {
        tags,
        operationId: "listInstruments",
        summary: "List instruments",
        description: "Lists the series and then the strategies, each with its market.",
        querystring: PageById,
        response: { 200: ListOf(Instrument) },
      },
    },
    (request) => listInstruments(callerOf(request), request.query),
  );

  app.get(
    "/v1/instruments/:id",
    {
      config,
      schema: {
        tags,
        operationId: "getInstrument",
        summary: "Read an instrument's market",
        description: "Status, best prices and displayed depth; for a strategy also its legs, Derived BBO and CUBE BBO.",
        params: IdParam("A series' OCC symbol, or a strategy's id.", EXAMPLE_SERIES),
        response: { 200: Instrument },
      },
    },
    (request) => readInstrument(callerOf(request), request.params.id),
  );

  app.get(
    "/v1/auctions",
    {
      config,
      schema: {
        tags,
        operationId: "listAuctions",
        summary: "List auctions",
        description: "Each item is what `GET /v1/auctions/{id}` returns. A page ends early once it holds 4 MB.",
        querystring: Input({
          ...PageById.properties,
          status: Type.Optional(Enum(["running"], { description: "Leaves out ended auctions." })),
        }),
        response: { 200: ListOf(Auction) },
      },
    },
    async (request, reply) => sendJson(reply, await listAuctions(callerOf(request), request.query)),
  );

  app.get(
    "/v1/auctions/:id",
    {
      config,
      schema: {
        tags,
        operationId: "getAuction",
        summary: "Explain an auction",
        description:
          "A firm sees the RFR, how the auction ended, and the reason for each of its own orders' results. The operator also sees the window, the range over time, every response, and each allocation step with its arithmetic. Of the responses that were refused or withdrawn, the first 1,000 are listed.",
        params: AuctionParam,
        response: { 200: Auction },
      },
    },
    (request) => readAuction(callerOf(request), request.params.id),
  );
}

function accountRoutes(app: App): void {
  app.get(
    "/v1/orders",
    {
      config,
      schema: {
        tags,
        operationId: "listOrders",
        summary: "List orders",
        description: "A firm gets its own orders, including filled and cancelled ones. The operator gets every firm's.",
        querystring: Input({
          ...PageById.properties,
          status: Type.Optional(Enum(["open"], { description: "Leaves out filled and cancelled orders." })),
          clientOrderId: Type.Optional(
            described(ClientOrderId, "Lists only the orders with this id. Both orders of a pair have the same one."),
          ),
        }),
        response: { 200: ListOf(Order) },
      },
    },
    (request) => listOrders(callerOf(request), request.query),
  );

  app.get(
    "/v1/orders/:id",
    {
      config,
      schema: {
        tags,
        operationId: "getOrder",
        summary: "Read an order",
        description: "Another firm's order is a 404, like one that does not exist.",
        params: IdParam("An order's id.", "MM1-1"),
        response: { 200: Order },
      },
    },
    (request) => readOrder(callerOf(request), request.params.id),
  );

  app.get(
    "/v1/positions",
    {
      config,
      schema: {
        tags,
        operationId: "listPositions",
        summary: "List positions",
        description:
          "One item for each series in which the firm has traded, sorted by symbol. Complex fills are booked by leg.",
        querystring: PageById,
        response: { 200: ListOf(Position) },
      },
    },
    (request) => listPositions(callerOf(request), request.query),
  );
}

const EVENT_LISTS = [
  {
    name: "Fills",
    topic: "fill",
    item: FillEvent,
    description: "The caller's `fill` events; every firm's for the operator.",
  },
  {
    name: "Alerts",
    topic: "alert",
    item: AlertEvent,
    description: "The caller's conduct alerts; every firm's for the operator.",
  },
  {
    name: "Events",
    topic: undefined,
    item: StreamEvent,
    description:
      "The events of the caller's stream as a list, for a program that polls instead of using the WebSocket.",
  },
] as const;

export function readingRoutes(app: App): void {
  marketRoutes(app);
  accountRoutes(app);
  for (const { name, topic, item, description } of EVENT_LISTS) {
    const summary = `List ${name.toLowerCase()}`;
    const schema = {
      tags,
      operationId: `list${name}`,
      summary,
      description,
      querystring: PageBySeq,
      response: { 200: EventListOf(item) },
    };
    app.get(`/v1/${name.toLowerCase()}`, { config, schema }, async (request, reply) =>
      sendJson(reply, listEvents(callerOf(request), request.query, topic)),
    );
  }
}
