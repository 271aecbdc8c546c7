import { PairAccepted, PairRequest, ResponseRequest } from "../../contract/auctions.js";
import { StrategyDefinition, StrategyRequest } from "../../contract/instruments.js";
import { CancelRequest, CancelResult, ReplaceRequest } from "../../contract/order-changes.js";
import { Order, OrderChange, OrderRequest, QuoteOrders } from "../../contract/orders.js";
import { QuoteRequest } from "../../contract/values.js";
import { problem } from "../api-docs/openapi.js";
import type { App } from "../context.js";
import { sendCommand, VALIDATED_BY_GATEWAY } from "../replies.js";
import { AuctionParam, IdParam, SymbolParam } from "./params.js";

const tags = ["Trading"];
const command = { ...VALIDATED_BY_GATEWAY, config: { access: "firm" } } as const;

const refusals = {
  404: problem("NOT_FOUND: no such instrument, auction or order of the caller's."),
  409: problem("CLIENT_ORDER_ID_REUSED or LIMIT_EXCEEDED"),
  422: problem("Refused by the rulebook: see `code` and `rule`."),
};

function auctionRoutes(app: App): void {
  app.post(
    "/v1/auctions",
    {
      ...command,
      schema: {
        tags,
        operationId: "startAuction",
        summary: "Send a paired order",
        description:
          "Starts an auction for a CUBE Order, guaranteed by a Contra Order, and sends everyone the RFR. Neither order can be cancelled. The second example is a Complex CUBE, and needs the strategy from `POST /v1/strategies`.",
        body: PairRequest,
        response: { 201: PairAccepted, ...refusals },
      },
    },
    (request, reply) => sendCommand(request, reply, { type: "startAuction", body: request.body }, 201),
  );

  app.post(
    "/v1/auctions/:id/responses",
    {
      ...command,
      schema: {
        tags,
        operationId: "respond",
        summary: "Answer an RFR with a GTX order",
        description:
          "The order is hidden, capped at the auction's size, and cancelled at its end. It must arrive before the window closes, which may be as soon as 500 ms after the start; if not, `AUCTION_ENDED` says how late it was. The second example answers the Complex CUBE, `A2`.",
        params: AuctionParam,
        body: ResponseRequest,
        response: { 201: Order, ...refusals },
      },
    },
    (request, reply) =>
      sendCommand(request, reply, { type: "respond", target: request.params.id, body: request.body }, 201),
  );

  app.post(
    "/v1/strategies",
    {
      ...command,
      schema: {
        tags,
        operationId: "defineStrategy",
        summary: "Define a strategy",
        description:
          "Gives the id under which these legs trade: 201 if it is new, 200 if it is known. Its price is what the buyer of one unit pays, and may be zero or negative.",
        body: StrategyRequest,
        response: { 200: StrategyDefinition, 201: StrategyDefinition, ...refusals },
      },
    },
    (request, reply) =>
      sendCommand(request, reply, { type: "defineStrategy", body: request.body }, ({ definition, isNew }) => ({
        status: isNew ? 201 : 200,
        body: definition,
      })),
  );
}

function orderRoutes(app: App): void {
  app.post(
    "/v1/orders",
    {
      ...command,
      schema: {
        tags,
        operationId: "submitOrder",
        summary: "Send an order to the book",
        description:
          "Market, Reserve and AON exclude one another, and the last two need a `timeInForce` of `day`. During an auction the order may count as a response, or end it early.",
        body: OrderRequest,
        response: { 201: Order, ...refusals },
      },
    },
    (request, reply) => sendCommand(request, reply, { type: "submitOrder", body: request.body }, 201),
  );

  app.post(
    "/v1/orders/:id/replace",
    {
      ...command,
      schema: {
        tags,
        operationId: "replaceOrder",
        summary: "Replace an order",
        description:
          "A smaller size at the same price keeps a book order's id and its place in time. For anything else, and for any GTX order, the order is cancelled as `replaced`, and what has not filled arrives in the same command as a new order, which is the answer. If that would be refused, the old order stays. The example makes the order from `POST /v1/orders` smaller.",
        params: IdParam("One of the caller's open orders, or live GTX orders.", "MM1-4"),
        body: ReplaceRequest,
        response: { 200: Order, ...refusals },
      },
    },
    (request, reply) =>
      sendCommand(request, reply, { type: "replaceOrder", target: request.params.id, body: request.body }),
  );

  app.post(
    "/v1/orders/cancel",
    {
      ...command,
      schema: {
        tags,
        operationId: "cancelOrders",
        summary: "Cancel by clientOrderId, or cancel all",
        description:
          "One command, with one `bbo` for each instrument. It cancels orders, GTX orders and quotes, and passes over paired orders and those that are no longer open.",
        body: CancelRequest,
        response: { 200: CancelResult },
      },
    },
    (request, reply) => sendCommand(request, reply, { type: "cancelOrders", body: request.body }),
  );

  app.delete(
    "/v1/orders/:id",
    {
      ...command,
      schema: {
        tags,
        operationId: "cancelOrder",
        summary: "Cancel an order",
        description:
          "Cancels what is open of an order, a quote side or a GTX order. The example is MM1's response to `A1`.",
        params: IdParam("One of the caller's open orders.", "MM1-3"),
        response: { 200: Order, ...refusals },
      },
    },
    (request, reply) => sendCommand(request, reply, { type: "cancelOrder", target: request.params.id }),
  );

  app.patch(
    "/v1/orders/:id",
    {
      ...command,
      schema: {
        tags,
        operationId: "modifyOrder",
        summary: "Change a Complex GTX order",
        description:
          "The change counts as a new arrival. To change any other order, replace it. For the example, first send the second examples of the paired order and of the response, to `A2`.",
        params: IdParam("One of the caller's live Complex GTX orders.", "MM1-7"),
        body: OrderChange,
        response: { 200: Order, ...refusals },
      },
    },
    (request, reply) =>
      sendCommand(request, reply, { type: "modifyOrder", target: request.params.id, body: request.body }),
  );

  app.put(
    "/v1/quotes/:symbol",
    {
      ...command,
      schema: {
        tags,
        operationId: "quote",
        summary: "Quote a series",
        description:
          "Replaces both sides of the caller's last quote in the series. The bid must be below the ask. A quote never routes.",
        params: SymbolParam,
        body: QuoteRequest,
        response: { 200: QuoteOrders, ...refusals },
      },
    },
    (request, reply) =>
      sendCommand(request, reply, { type: "quote", target: request.params.symbol, body: request.body }),
  );
}

export function tradingRoutes(app: App): void {
  auctionRoutes(app);
  orderRoutes(app);
}
