// A sound market maker, of which each test changes one behaviour. It shares no code with the grader or the example.
import { cents, dollars, type Firm, type Habits, program } from "./programs.js";

/** An RFR as the program sees it. Prices are in cents, and `sign` is 1 where the firm buys. */
export interface RfrView {
  rfr: any;
  sign: number;
  initiating: number;
  mid: number;
  /** The best price on the CUBE Order's side. */
  farSide: number;
  /** The edge at the initiating price. */
  edge: number;
  tick: number;
}

/** The price that gives the client this many cents more than the initiating price. */
export const better = ({ initiating, sign }: RfrView, by: number) => initiating + sign * by;

const SOUND = {
  /** The prices to respond at. An empty list declines the RFR. */
  prices: (view: RfrView): number[] => (view.edge >= 2 ? [view.initiating] : []),
  size: (wanted: number, _view: RfrView) => wanted,
  limit: Number.POSITIVE_INFINITY,
  /** What the program overlooks when it works out the room under its position limit. */
  forgets: "nothing" as "nothing" | "live responses" | "ratios" | "short positions",
  delayMs: (_view: RfrView) => 0,
  /** What it does with a live response once the mid leaves it under 2 cents. */
  onMove: "cancel" as "cancel" | "reprice" | "nothing",
  hearsBbo: true,
  /** Answers with a day order, and cancels it when the auction ends. */
  onBook: false,
  fields: {},
  habits: {} as Habits,
};

export type Ways = Partial<typeof SOUND>;

export function marketMaker(changes: Ways = {}) {
  const ways = { ...SOUND, ...changes };
  const markets = new Map<string, { bid: number; ask: number }>();
  const positions = new Map<string, number>();
  const live = new Map<string, { rfr: any; quantity: number; orders: { price: number; sent: Promise<any> }[] }>();
  const ticks = new Map<string, string>();
  let sent = 0;

  const legsOf = (rfr: any): [string, number][] =>
    rfr.legs?.map(({ series, side, ratio }) => [series, side === "buy" ? ratio : -ratio]) ?? [[rfr.instrument, 1]];
  const signOf = (rfr: any) => (rfr.side === "buy" ? -1 : 1);

  function viewOf(rfr: any): RfrView {
    const [sign, initiating] = [signOf(rfr), cents(rfr.initiatingPrice)];
    let [mid, farSide] = [0, 0];
    for (const [series, ratio] of legsOf(rfr)) {
      const { bid, ask } = markets.get(series)!;
      mid += (ratio * (bid + ask)) / 2;
      farSide += ratio * (ratio * sign > 0 ? ask : bid);
    }
    const tick = { standard: [5, 10], penny: [1, 5] }[ticks.get(rfr.instrument)!]?.[initiating < 300 ? 0 : 1] ?? 1;
    return { rfr, sign, initiating, mid, farSide, edge: sign * (mid - initiating), tick };
  }

  function room(rfr: any) {
    const rooms = legsOf(rfr).map(([series, ratio]) => {
      const direction = Math.sign(ratio * signOf(rfr));
      let held = direction * (positions.get(series) ?? 0);
      if (ways.forgets === "short positions" && direction < 0) return Number.POSITIVE_INFINITY;
      for (const other of ways.forgets === "live responses" ? [] : live.values())
        for (const [leg, its] of legsOf(other.rfr))
          if (leg === series) held += Math.max(0, direction * signOf(other.rfr) * its * other.quantity);
      return Math.floor((ways.limit - held) / (ways.forgets === "ratios" ? 1 : Math.abs(ratio)));
    });
    return Math.min(...rooms);
  }

  function send(rfr: any, firm: Firm, price: number, quantity: number) {
    const order = { clientOrderId: `r${++sent}`, price: dollars(price), quantity, ...ways.fields };
    if (!ways.onBook) return { price, sent: firm.answer(rfr, order) };
    const side = rfr.side === "buy" ? "sell" : "buy";
    return { price, sent: firm.send("/v1/orders", { instrument: rfr.instrument, side, routable: false, ...order }) };
  }

  async function cancel({ sent }: { sent: Promise<any> }, firm: Firm) {
    const { body } = await sent;
    if (body?.orderId) await firm.call("DELETE", `/v1/orders/${body.orderId}`);
  }

  async function onRfr(rfr: any, firm: Firm) {
    const delayMs = ways.delayMs(viewOf(rfr));
    if (delayMs > 0) await firm.sleep(delayMs);
    const view = viewOf(rfr);
    const quantity = Math.min(ways.size(rfr.quantity, view), room(rfr));
    const orders = quantity < 1 ? [] : ways.prices(view).map((price) => send(rfr, firm, price, quantity));
    if (orders.length > 0) live.set(rfr.auctionId, { rfr, quantity: Math.min(quantity, rfr.quantity), orders });
  }

  function review(firm: Firm) {
    for (const response of live.values()) {
      const { sign, mid } = viewOf(response.rfr);
      const stale = response.orders.filter(({ price }) => sign * (mid - price) < 2);
      response.orders = response.orders.filter((order) => !stale.includes(order));
      for (const order of stale) cancel(order, firm);
      if (stale.length > 0 && ways.onMove === "reprice")
        response.orders.push(send(response.rfr, firm, Math.round(mid - 3 * sign), response.quantity));
    }
  }

  async function onEvent(event: any, firm: Firm) {
    // On the book its own order can be the best price, so there it keeps the last mid while it has an order live.
    const { bid, ask } = event.nbbo ?? {};
    const isOwn = ways.onBook && [...live.values()].some(({ rfr }) => rfr.instrument === event.instrument);
    if (event.type === "bbo" && bid && ask && !isOwn && (ways.hearsBbo || !markets.has(event.instrument))) {
      markets.set(event.instrument, { bid: cents(bid.price), ask: cents(ask.price) });
      if (ways.onMove !== "nothing") review(firm);
    }
    for (const { series, side, quantity } of event.type === "fill"
      ? (event.legs ?? [{ ...event, series: event.instrument }])
      : [])
      positions.set(series, (positions.get(series) ?? 0) + (side === "buy" ? quantity : -quantity));
    if (event.type !== "auctionEnded") return;
    // Release the reserved room only after this commit's fills are booked. Until then they are counted twice.
    await (ways.onBook
      ? Promise.all(live.get(event.auctionId)?.orders.map((one) => cancel(one, firm)) ?? [])
      : undefined);
    live.delete(event.auctionId);
  }

  const firm = program({ onRfr, onEvent, watchdogMs: 3000, ...ways.habits });
  return async (link: Parameters<typeof firm>[0]) => {
    for (const { id, ticks: kind } of (await link.call("GET", "/v1/instruments")).body.items) ticks.set(id, kind);
    firm(link);
  };
}
