// The messages that the feed must send, worked out from the JSON of REST and the stream by the manual's rules. It
// imports none of the feed's code. Time messages are left out, and each quote has its seconds instead.

const ORIGIN = { marketId: 8, systemId: 1 };
const SIDES = { buy: "B", sell: "S" };
const STATUSES = { preopen: "PP~", open: "OO~", resumed: "5O~", halted: "4Oh", closed: "XX~" };

const scaled = (price) => Math.round(Number(price) * 10_000);
const timeOf = (text) => ({
  seconds: Date.parse(`${text.slice(0, 19)}Z`) / 1000,
  nanoseconds: Number(text.slice(20, 26)) * 1000,
});

/** Puts the seconds of the last time message into each quote, as a reader does, and drops the time messages. */
export function withoutTimeMessages(messages) {
  let seconds;
  return messages.flatMap((message) => {
    if (message.type !== "time") return { ...(message.type === "quote" && { seconds }), ...message };
    seconds = message.seconds;
    return [];
  });
}

export class ExpectedFeed {
  top = [];
  complex = [];
  #known = new Map();
  #underlyings = [];
  #auctions = new Map();

  /** `listed` is `GET /v1/instruments` at the end of the run, for the underlyings and legs of those that came later. */
  constructor(listed) {
    this.listed = new Map(listed.map((instrument) => [instrument.id, instrument]));
  }

  /** `instruments` is `GET /v1/instruments` at `time`, and `history` the events until then. */
  startDay(time, instruments, history) {
    this.top.push({ type: "reset", ...timeOf(time), productId: 172, channelId: 1 });
    this.complex.push({ type: "reset", ...timeOf(time), productId: 173, channelId: 1 });
    for (const { underlying } of instruments) this.#mapUnderlying(underlying);
    for (const { id } of instruments) this.#map(id);
    for (const { id, status, bbo } of instruments) {
      const last = history.findLast((event) => event.type === "bbo" && event.instrument === id);
      Object.assign(this.#known.get(id), { bbo, customers: last?.customerQuantity ?? { bid: 0, ask: 0 } });
      this.#setStatus(id, status, time);
      this.#quote(id, time);
    }
  }

  /**
   * Defining a strategy causes no event, so the caller gives its time. Otherwise `follow` uses its first event's time.
   */
  defineStrategy(id, time) {
    this.#map(id);
    this.#setStatus(id, this.#statusOfLegs(id), time);
  }

  follow(event) {
    const { type, time, instrument: id } = event;
    if (!["rfr", "auctionEnded", "trade", "bbo", "seriesStatus"].includes(type)) return;
    if (!this.#known.has(id)) type === "seriesStatus" ? this.#map(id) : this.defineStrategy(id, time);
    if (type === "rfr") this.#auctions.set(event.auctionId, event);
    if (type === "rfr" || type === "auctionEnded") this.#rfq(this.#auctions.get(event.auctionId), type, time);
    if (type === "trade") this.#trade(event);
    if (type === "bbo") this.#bbo(event);
    if (type !== "seriesStatus") return;
    this.#setStatus(id, event.status, time);
    for (const other of this.#known.keys())
      if (this.listed.get(other).legs) this.#setStatus(other, this.#statusOfLegs(other), time);
  }

  #mapUnderlying(symbol) {
    if (this.#underlyings.includes(symbol)) return;
    const index = 100_000_000 + this.#underlyings.push(symbol) - 1;
    const chosen = { exchangeCode: "N", securityType: "C", lotSize: 100, roundLot: "Y" };
    const zeros = { previousClose: 0, previousVolume: 0, priceResolution: 0 };
    const message = { type: "underlying", index, symbol, ...ORIGIN, priceScale: 4, ...chosen, ...zeros };
    for (const channel of [this.top, this.complex]) channel.push(message);
  }

  #map(id) {
    const { underlying, legs } = this.listed.get(id);
    const index = legs ? 999_999_999 + Number(id.slice(1)) : [...this.listed.keys()].indexOf(id) + 1;
    const empty = { bbo: { bid: null, ask: null }, customers: { bid: 0, ask: 0 } };
    this.#known.set(id, { index, sequence: 0, channel: legs ? this.complex : this.top, ...empty });
    if (legs) {
      const leg = ({ series, ratio, side }) => ({
        seriesIndex: this.#known.get(series).index,
        ratio,
        side: SIDES[side],
        securityType: "O",
      });
      this.complex.push({ type: "strategy", index, ...ORIGIN, legs: legs.map(leg) });
      return;
    }
    this.#mapUnderlying(underlying);
    const [, root, maturity, right, dollars, fraction] = /^(.+)(\d{6})([CP])0{0,4}(\d+)(\d{3})$/.exec(id);
    const message = {
      ...{ type: "series", index, seriesType: 0, ...ORIGIN, root, underlying, priceScale: 4, multiplier: 100 },
      ...{ maturity, putOrCall: "PC".indexOf(right), closingOnly: "0" },
      underlyingIndex: 100_000_000 + this.#underlyings.indexOf(underlying),
      strike: `${dollars}.${fraction}`.replace(/\.?0*$/, ""),
    };
    for (const channel of [this.top, this.complex]) channel.push(message);
  }

  #send(id, time, type, fields) {
    const known = this.#known.get(id);
    known.channel.push({ type, ...timeOf(time), index: known.index, seriesSequence: ++known.sequence, ...fields });
  }

  #statusOfLegs(id) {
    const statuses = this.listed.get(id).legs.map(({ series }) => this.#known.get(series).status);
    const notOpen = statuses.find((one) => one === "preopen" || one === "closed");
    return notOpen ?? (statuses.includes("halted") ? "halted" : "open");
  }

  #setStatus(id, now, time) {
    const known = this.#known.get(id);
    const before = known.status;
    if (before === now) return;
    known.status = now;
    const [status, marketState, haltCondition] = STATUSES[before === "halted" && now === "open" ? "resumed" : now];
    this.#send(id, time, "status", { status, marketState, haltCondition });
    if (before && [before, now].includes("halted")) this.#quote(id, time);
  }

  #bbo({ instrument: id, time, bbo, customerQuantity }) {
    const known = this.#known.get(id);
    if (JSON.stringify([known.bbo, known.customers]) === JSON.stringify([bbo, customerQuantity])) return;
    Object.assign(known, { bbo, customers: customerQuantity });
    this.#quote(id, time);
  }

  #quote(id, time) {
    const { bbo, customers, status } = this.#known.get(id);
    const side = (name) => ({
      [`${name}Price`]: scaled(bbo[name]?.price ?? 0),
      [`${name}Size`]: bbo[name]?.quantity ?? 0,
      [`${name}CustomerSize`]: customers[name],
    });
    this.#send(id, time, "quote", { ...side("ask"), ...side("bid"), condition: status === "halted" ? "3" : "1" });
  }

  #trade({ instrument: id, time, tradeId, price, quantity, auctionId }) {
    const condition = (this.listed.get(id).legs ? "gf" : "aI")[auctionId ? 0 : 1];
    const terms = { tradeId: Number(tradeId.slice(1)), price: scaled(price), quantity };
    this.#send(id, time, "trade", { ...terms, condition, otherConditions: "   " });
  }

  #rfq({ instrument: id, side, allOrNone, quantity, initiatingPrice, auctionId }, type, time) {
    this.#send(id, time, "rfq", {
      ...{ side: SIDES[side], rfqType: allOrNone ? "S" : "P", capacity: " ", quantity, participant: 0 },
      ...{ price: scaled(initiatingPrice), auctionId: Number(auctionId.slice(1)), status: type === "rfr" ? "O" : "Q" },
    });
  }
}
