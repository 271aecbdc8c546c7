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

const FIX_ONLY = "NOT_EXPECTED: the session is a certification over FIX, which takes no orders or cancels over REST.";

const commandErrors = {
  404: problem("NOT_FOUND: no such instrument, auction or order of the caller's."),
  409: problem(`CLIENT_ORDER_ID_REUSED or LIMIT_EXCEEDED. Or ${FIX_ONLY}`),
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
        response: { 201: PairAccepted, ...commandErrors },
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
          "Sends a response to an auction. The order is hidden, and capped at the auction's size. What has not filled is cancelled when the auction ends. The request is timestamped once it has had its turn in the firm's lane and its whole body has arrived. That must be before the window closes, which by default can be as soon as 500 ms after the start. A late response is refused with `AUCTION_ENDED`, and `lateByMs` says how late it was. The second example responds to the Complex CUBE, `A2`.",
        params: AuctionParam,
        body: ResponseRequest,
        response: { 201: Order, ...commandErrors },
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
          "Returns the id under which these legs trade: with 201 if the strategy is new, and 200 if it exists already. A strategy's price is what the buyer of one unit pays, and may be zero or negative.",
        body: StrategyRequest,
        response: { 200: StrategyDefinition, 201: StrategyDefinition, ...commandErrors },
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
          "An order can be at most one of market, Reserve and AON. Reserve and AON orders need a `timeInForce` of `day`. During an auction the order may count as a response, or end the auction early.",
        body: OrderRequest,
        response: { 201: Order, ...commandErrors },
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
          "A book order that is only made smaller keeps its id and its time priority. For any other change, and for any GTX order, the order is cancelled as `replaced`, and its unfilled quantity is entered as a new order in the same command. The reply is then the new order. If the new order would be refused, the old one stays. The example makes the order from `POST /v1/orders` smaller.",
        params: IdParam("One of the caller's open orders, or live GTX orders.", "MM1-4"),
        body: ReplaceRequest,
        response: { 200: Order, ...commandErrors },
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
          "Cancels orders, GTX orders and quotes in one command, which publishes at most one `bbo` event for each instrument. It skips paired orders, and orders that are no longer open.",
        body: CancelRequest,
        response: { 200: CancelResult, 409: problem(FIX_ONLY) },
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
          "Cancels the open quantity of an order, a quote side or a GTX order. The example is MM1's response to `A1`.",
        params: IdParam("One of the caller's open orders.", "MM1-3"),
        response: { 200: Order, ...commandErrors },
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
          "The changed order counts as a new arrival. To change any other kind of order, replace it. To try the example, first send the second example of the paired order, and then the second example of the response, to `A2`.",
        params: IdParam("One of the caller's live Complex GTX orders.", "MM1-7"),
        body: OrderChange,
        response: { 200: Order, ...commandErrors },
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
        response: { 200: QuoteOrders, ...commandErrors },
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
