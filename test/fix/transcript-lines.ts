// A line of an engine transcript, as a REST request and as a FIX message.
import { changed } from "./messages.js";

const CAPACITY = { customer: 0, firm: 1, brokerDealer: 2, marketMaker: 3, professional: 8 };
const GUARANTEE = { autoMatch: 1, stop: 2, autoMatchLimit: 9 };
const dollars = (cents) => (cents === null || cents === undefined ? undefined : (cents / 100).toFixed(2));
const level = (side) => side && { price: dollars(side.price), quantity: side.quantity };
const other = (side) => (side === "buy" ? "sell" : "buy");
export const tags = (all: object) =>
  Object.entries(all)
    .flatMap(([tag, value]) => (value === undefined ? [] : `${tag}=${value}`))
    .join("|");

/** A transcript's instruments: series L1 to L3, under a root of its own, and its strategy. */
export class Market {
  strategy = "";
  constructor(
    readonly root: string,
    readonly ratios: number[] = [],
  ) {}

  id = (name) => (name === "S1" ? this.strategy : `${this.root}270115C0000${name[1]}000`);

  series = (name) => `55=${this.root}|167=OPT|200=202701|205=15|201=1|202=${name[1]}`;

  /** The tags that say what is traded, on which side and at what price. */
  interest(name, side, cents) {
    const price = name === "S1" && side === "sell" && cents !== null ? 0 - cents : cents;
    if (name !== "S1") return { first: `54=${side === "buy" ? 1 : 2}`, price: dollars(price) };
    const legs = this.ratios.map((ratio, index) => {
      const what = `600=${this.root}|564=O|608=OC|611=20270115|612=${index + 1}|623=${Math.abs(ratio)}`;
      return `${what}|624=${ratio > 0 === (side === "buy") ? 1 : 2}|654=${index + 1}`;
    });
    return { legs: `555=${legs.length}|${legs.reverse().join("|")}`, price: dollars(price) };
  }
}

export function restRequest(command, market: Market): [who: string, method: string, path: string, body?: object] {
  const { firm, side, quantity, capacity, order } = command;
  const instrument = command.instrument && market.id(command.instrument);
  const price = dollars(command.price);
  const quote = { bid: level(command.buy), ask: level(command.sell) };
  const owner = order?.split("-")[0];
  switch (command.do) {
    case "pair": {
      const { guarantee, contraPrice, contraCapacity, allocationPercent, allOrNone, customerNotified } = command;
      const contra = { guarantee, price: dollars(contraPrice), capacity: contraCapacity, allocationPercent };
      return [
        firm,
        "post",
        "/v1/auctions",
        { instrument, side, quantity, price, capacity, allOrNone, customerNotified, contra },
      ];
    }
    case "gtx":
      return [firm, "post", `/v1/auctions/${command.auction}/responses`, { side, quantity, price, capacity }];
    case "order": {
      const { timeInForce, show: displayQuantity, allOrNone, noRoute } = command;
      const kind = { type: price ? "limit" : "market", timeInForce, displayQuantity, allOrNone, routable: !noRoute };
      return [firm, "post", "/v1/orders", { instrument, side, quantity, price, capacity, ...kind }];
    }
    case "quote":
      return [firm, "put", `/v1/quotes/${instrument}`, quote];
    case "cancel":
      return [owner, "delete", `/v1/orders/${order}`];
    case "modify":
      return [owner, "patch", `/v1/orders/${order}`, { quantity, price }];
    case "replace":
      return [owner, "post", `/v1/orders/${order}/replace`, { quantity, price }];
    case "cancelAll":
      return [command.orders[0], "post", "/v1/orders/cancel", { all: true, underlying: market.root }];
    case "away":
      return ["operator", "put", `/v1/control/series/${instrument}/away-quote`, quote];
    case "status":
      return [
        "operator",
        "put",
        `/v1/control/series/${instrument}/status`,
        { status: command.status, closesInMs: command.closesInMs },
      ];
    default:
      return ["operator", "post", "/v1/control/clock/advance", { ms: command.ms }];
  }
}

/**
 * Returns undefined for what FIX cannot express: FOK, NOW and AON orders, and a Customer's AON pair without the notice.
 */
export function newFixOrder(command, market: Market, id: string) {
  const { instrument: name, side, quantity, capacity } = command;
  const what = name === "S1" ? "167=MLEG" : market.series(name);
  const common = `115=ABCD|38=${quantity}|386=1|336=2|${what}`;
  const part = (own: object, { first, price, legs }: any, clOrdId = id) =>
    [first, `11=${clOrdId}`, tags({ ...own, 44: price, 77: legs ? undefined : "O" }), legs].filter(Boolean).join("|");
  const interest = market.interest(name, side, command.price);
  if (command.do === "pair") {
    if (command.allOrNone && capacity === "customer" && !command.customerNotified) return undefined;
    const contra = {
      40: GUARANTEE[command.guarantee],
      203: "C",
      204: CAPACITY[command.contraCapacity],
      20015: command.allocationPercent,
    };
    return [
      `35=${name === "S1" ? "As" : "s"}|${common}|59=3|548=${id}|9202=${command.allOrNone ? "S" : "P"}|552=2`,
      part({ 40: 2, 203: "E", 204: CAPACITY[capacity] }, interest),
      part(contra, market.interest(name, other(side), command.contraPrice), `${id}c`),
    ].join("|");
  }
  if (command.allOrNone || ["fok", "now"].includes(command.timeInForce)) return undefined;
  return `35=${name === "S1" ? "AB" : "D"}|${common}|${part(
    {
      40: command.price === null ? 1 : 2,
      50: capacity === "marketMaker" ? "MM" : undefined,
      59: command.do === "gtx" ? 5 : command.timeInForce ? 3 : 0,
      111: command.show,
      204: CAPACITY[capacity],
      9303: command.noRoute ? "N" : undefined,
      20041: command.auction?.slice(1),
    },
    interest,
  )}`;
}

/** An order that came by FIX: its last message, and what had filled before the engine's order began. */
export interface SentOrder {
  message: string;
  carried: number;
  side: string;
  displayQuantity?: number;
}

/** Returns undefined for what FIX cannot express: a change in place, or a replace of half a pair. */
export function fixChange(command, market: Market, id: string, sent: SentOrder) {
  const value = (tag) => new RegExp(`\\|${tag}=([^|]+)`).exec(sent.message)?.[1];
  if (command.do === "cancel")
    return `35=F|${tags({ 115: "ABCD", 11: id, 41: value(11), 54: value(54), 55: value(55) })}`;
  if (command.do !== "replace" || !/^35=(D|G|AB|AC)\|/.test(sent.message)) return undefined;
  const { price } = market.interest(command.instrument, sent.side, command.price ?? null);
  const quantity = command.quantity === undefined ? undefined : command.quantity + sent.carried;
  const terms = tags({
    11: id,
    41: value(11),
    38: quantity,
    111: sent.displayQuantity,
    ...(price && { 40: 2, 44: price }),
  });
  return changed(sent.message.replace(/^35=D/, "35=G").replace(/^35=AB/, "35=AC"), `${terms}|20041=`);
}
