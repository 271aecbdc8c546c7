// For each command: who may send it, the schema of its body, and what it does. The types demand an entry for each.
import type { TSchema } from "@sinclair/typebox";
import { PairRequest, ResponseRequest } from "../../contract/auctions.js";
import { MarketMoves } from "../../contract/certification-scenarios.js";
import { SeriesRequest, StatusRequest, StrategyRequest } from "../../contract/instruments.js";
import { CancelRequest, ReplaceRequest } from "../../contract/order-changes.js";
import { OrderChange, OrderRequest } from "../../contract/orders.js";
import { AdvanceRequest, FirmRequest } from "../../contract/sessions.js";
import { QuoteRequest } from "../../contract/values.js";
import { validator } from "../../input/validate.js";
import type { Session } from "../../sessions/session.js";
import type { AtomicType, Command, ResultOf, SlicedType } from "../commands.js";
import { loadChain } from "./chain-loading.js";
import { advanceClock } from "./clock-advance.js";
import * as control from "./control.js";
import type { FirmContext, Handler, OperatorContext } from "./handler.js";
import { addSeries } from "./listing.js";
import { moveMarkets } from "./market-moves.js";
import * as changes from "./order-changes.js";
import * as trading from "./trading.js";

interface Validated {
  /** Undefined for a command with no body. */
  readonly validate: ((body: unknown) => unknown) | undefined;
}

export type AtomicCommandSpec<Type extends AtomicType> = Validated &
  (
    | { readonly role: "firm"; readonly handler: Handler<Command<Type>, FirmContext, ResultOf<Type>> }
    | { readonly role: "operator"; readonly handler: Handler<Command<Type>, OperatorContext, ResultOf<Type>> }
  );

export interface SlicedCommandSpec<Type extends SlicedType> extends Validated {
  readonly role: "operator";
  /** Resolves once the last slice is on disk. */
  start(session: Session, command: Command<Type>): Promise<ResultOf<Type>>;
}

function sentBy<Role extends string>(role: Role, schema?: TSchema): Validated & { role: Role } {
  return { role, validate: schema && validator(schema) };
}

export const ATOMIC: { readonly [Type in AtomicType]: AtomicCommandSpec<Type> } = {
  startAuction: { ...sentBy("firm", PairRequest), handler: trading.startAuction },
  respond: { ...sentBy("firm", ResponseRequest), handler: trading.respond },
  submitOrder: { ...sentBy("firm", OrderRequest), handler: trading.submitOrder },
  quote: { ...sentBy("firm", QuoteRequest), handler: trading.quote },
  defineStrategy: { ...sentBy("firm", StrategyRequest), handler: trading.defineStrategy },
  cancelOrder: { ...sentBy("firm"), handler: changes.cancelOrder },
  cancelOrders: { ...sentBy("firm", CancelRequest), handler: changes.cancelOrders },
  cancelSelectedOrders: { ...sentBy("firm"), handler: changes.cancelSelectedOrders },
  replaceOrder: { ...sentBy("firm", ReplaceRequest), handler: changes.replaceOrder },
  modifyOrder: { ...sentBy("firm", OrderChange), handler: changes.modifyOrder },
  addFirm: { ...sentBy("operator", FirmRequest), handler: control.addFirm },
  addSeries: { ...sentBy("operator", SeriesRequest), handler: addSeries },
  setAwayQuote: { ...sentBy("operator", QuoteRequest), handler: control.setAwayQuote },
  moveMarkets: { ...sentBy("operator", MarketMoves), handler: moveMarkets },
  setStatus: { ...sentBy("operator", StatusRequest), handler: control.setStatus },
};

export const SLICED: { readonly [Type in SlicedType]: SlicedCommandSpec<Type> } = {
  advanceClock: { ...sentBy("operator", AdvanceRequest), start: (session, { body }) => advanceClock(session, body.ms) },
  loadChain: { ...sentBy("operator"), start: (session, { file }) => loadChain(session, file) },
};
