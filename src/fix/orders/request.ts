// The context of an application message while it is handled, and the checks that all kinds of request share.
import { parsePrice } from "../../contract/parse.js";
import { Problem } from "../../contract/problem.js";
import { present } from "../../engine/assert.js";
import type { Capacity } from "../../engine/market/order.js";
import type { Side } from "../../engine/market/side.js";
import { type Cents, formatPrice, MAX_PRICE } from "../../engine/market/units.js";
import type { Transaction } from "../../gateway/turn.js";
import type { Session } from "../../sessions/session.js";
import type { Fields, Message } from "../codec/decode.js";
import { missingTag } from "../codec/message-error.js";
import { TAG } from "../dialect/fields.js";
import type { Login } from "../logins/login.js";
import type { EventReports } from "./event-reports.js";
import type { OpenOrders } from "./open-orders.js";
import { refusedFor } from "./reasons.js";

/** An application message, with all that its handler needs. */
export interface FixRequest {
  readonly message: Message;
  readonly login: Login;
  /** What SelfTradeType(7928)=0 stands for on this connection. */
  readonly selfTradeDefault: string;
  readonly session: Session;
  readonly transaction: Transaction;
  readonly orders: OpenOrders;
  readonly events: EventReports;
}

const CAPACITIES: Readonly<Record<string, Capacity>> = {
  0: "customer",
  1: "firm",
  2: "brokerDealer",
  3: "marketMaker",
  4: "brokerDealer",
  8: "professional",
};

/** The specification's highest price for a single-leg order. */
const MAX_SERIES_PRICE: Cents = 999_999;

export function capacityOf(fields: Fields): Capacity {
  return present(CAPACITIES[fields.required(TAG.CustomerOrFirm)], "a CustomerOrFirm's capacity");
}

/** Converts Side(54) or LegSide(624). Any value but 1 and 2 must have been refused already. */
export function sideOf(value: string): Side {
  return value === "1" ? "buy" : "sell";
}

/** Price(44) in cents, or undefined for a market order or auto-match. */
export function priceOf(fields: Fields, isComplex: boolean): Cents | undefined {
  const sent = fields.get(TAG.Price);
  if (fields.get(TAG.OrdType) === "1") {
    if (sent !== undefined) throw refusedFor("unsupported", TAG.Price, (name) => `Remove ${name} with 40=1`);
    return undefined;
  }
  if (sent === undefined) throw missingTag(TAG.Price, "every OrdType(40) but 1 needs it");
  const [min, max] = isComplex ? [-MAX_PRICE, MAX_PRICE] : [1, MAX_SERIES_PRICE];
  if (Number(sent) < min / 100 || Number(sent) > max / 100)
    throw refusedFor("price", TAG.Price, (name) => `${name} takes ${formatPrice(min)} to ${formatPrice(max)}`);
  try {
    return parsePrice(sent, "/Price");
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw refusedFor("price", TAG.Price, (name) => `Send ${name} in whole cents`, error.message.slice(0, -1));
  }
}

export function checkSupported({ unsupported }: Message): void {
  if (unsupported === undefined) return;
  const { member, value } = unsupported;
  const takes = member.supported?.join(" ");
  const meaning = member.format.values?.get(value);
  const detail = `the sandbox lacks what ${member.tag}=${value} asks for${meaning ? ` (${meaning})` : ""}`;
  throw refusedFor("unsupported", member.tag, (name) => (takes ? `${name} takes ${takes}` : `Remove ${name}`), detail);
}

/** SenderSubID(50) names a market maker. It is required if CustomerOrFirm(204) is 3 or 4, and refused otherwise. */
export function checkMarketMaker(fields: Fields): void {
  const capacity = fields.get(TAG.CustomerOrFirm);
  if (capacity !== "3" && capacity !== "4") checkNoMarketMaker(fields, "it is for orders with 204=3 or 204=4");
  else if (fields.get(TAG.SenderSubID) === undefined)
    throw missingTag(TAG.SenderSubID, "an order with 204=3 or 204=4 names its market maker");
}

export function checkNoMarketMaker(fields: Fields, why: string): void {
  if (fields.get(TAG.SenderSubID) !== undefined)
    throw refusedFor("unsupported", TAG.SenderSubID, (name) => `Remove ${name}`, why);
}

export function checkClOrdIdIsFree({ message, login, orders }: FixRequest, clOrdId: string): void {
  if (orders.find(login, message.fields.required(TAG.OnBehalfOfCompID), clOrdId))
    throw refusedFor("idInUse", TAG.ClOrdID, (name) => `${name} is in use`, `an open order has ${clOrdId}`);
}
