// Random order flow. A flow is a list of seeds, and each seed becomes one command that is aimed at the market as it
// then stands, so that auctions are busy and shrinking a flow just drops commands.
import fc from "fast-check";
import { onTick } from "../reference/book.js";
import { cubeBest, legMarkets } from "../reference/complex-book.js";
import { createModel, runModel } from "../reference/model.js";
import { auctionIn, best, legsOf, nationalBest, type State, seriesOf } from "../reference/state.js";
import { type Command, type Leg, other, type Setup, type Side, sign } from "./commands.js";

class SeededRandom {
  constructor(private state: number) {}

  /** From `low` to `high`, both included. */
  between(low: number, high: number) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return low + (((bits ^ (bits >>> 15)) >>> 0) % (high - low + 1));
  }

  chance(percent: number) {
    return this.between(1, 100) <= percent;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.between(0, items.length - 1)];
  }
}

/**
 * A symmetric flow has an exact mirror image about 1.00: it avoids every rule that treats the two sides differently.
 */
export const MIRROR_SUM = 200;
type FlowKind = "any" | "symmetric";

interface FlowSettings {
  kind: FlowKind;
  setup: Setup;
  /** Each series trades within `spread` cents of its centre. */
  centres: Record<string, number>;
  spread: number;
  /** How often, in percent, a command goes to a strategy. */
  complex: number;
}

const leg = (series: string, ratio: number): Leg => ({
  series,
  side: ratio > 0 ? "buy" : "sell",
  ratio: Math.abs(ratio),
});
const STRATEGIES = [
  [leg("A", 1), leg("B", -1)],
  [leg("A", 2), leg("B", -3)],
  [leg("A", 1), leg("B", 2)],
  [leg("A", 1), leg("B", -2), leg("C", 1)],
  [leg("B", 3), leg("C", -4)],
];
// Near zero, the tick break, and each change of collar width.
const CENTRES = [8, 30, 100, 200, 300, 300, 500, 1000, 2000];

function drawSettings(random: SeededRandom, kind: FlowKind): FlowSettings {
  const complex = random.pick([0, 60]);
  const ids = complex ? ["A", "B", "C"] : ["A"];
  const series = ids.map((id) => ({ id, ticks: random.pick(["standard", "penny", "allPenny", "allPenny"] as const) }));
  const first = random.between(0, STRATEGIES.length - 1);
  const strategies = complex ? [STRATEGIES[first], STRATEGIES[(first + 1) % STRATEGIES.length]] : [];
  const centres = Object.fromEntries(ids.map((id) => [id, kind === "any" ? random.pick(CENTRES) : MIRROR_SUM / 2]));
  const spread = random.pick(kind === "any" ? [3, 8, 15, 40, 120] : [3, 8, 15, 35]);
  return {
    kind,
    setup: { series, strategies, windowsMs: random.pick([[600], [500, 750, 613], [1000, 100]]) },
    centres,
    spread,
    complex,
  };
}

class Flow {
  readonly state: State;
  random = new SeededRandom(0);

  constructor(readonly settings: FlowSettings) {
    this.state = createModel(settings.setup);
  }

  opening(): Command[] {
    return this.state.series.flatMap(({ id: instrument }): Command[] => {
      const sides = ["buy", "sell"] as const;
      if (this.settings.kind === "symmetric") {
        const wall = { do: "order", firm: "WALL", instrument, quantity: 999_999, capacity: "firm" } as const;
        return sides.map((side) => ({ ...wall, side, price: MIRROR_SUM / 2 - sign(side) * 40 }));
      }
      const [buy, sell] = sides.map((side) => ({ price: this.passive(instrument, side), quantity: 300 }));
      return buy.price < sell.price ? [{ do: "quote", firm: "Q", instrument, buy, sell }] : [];
    });
  }

  next(): Command {
    const { random, state, settings } = this;
    const running = state.auctions.length > 0 && random.chance(60) ? random.pick(state.auctions).instrument : undefined;
    const series = random.pick(state.series).id;
    const instrument = running ?? (random.chance(settings.complex) ? random.pick(state.strategies).id : series);
    const stopped = state.series.find((each) => each.status !== "open");
    if (stopped && random.chance(35)) return { do: "status", instrument: stopped.id, status: "open", closesInMs: null };
    const bare = state.series.find((each) => best(state, each.id, "sell") === null);
    if (bare && settings.complex && random.chance(40)) return this.quote(bare.id);
    const auction = auctionIn(state, instrument);
    if (random.chance(auction ? 3 : 30)) return this.pair(instrument);
    if (state.auctionCount > 0 && random.chance(auction ? 45 : 1)) return this.gtx(auction);
    const roll = random.between(1, 100);
    if (roll <= 40) return this.order(instrument);
    if (roll <= 47) return this.replace(instrument) ?? this.order(instrument);
    if (roll <= 48) return this.cancelAll();
    if (roll <= 60) return this.quote(series);
    if (roll <= 69)
      return { do: "away", instrument: series, buy: this.away(series, "buy"), sell: this.away(series, "sell") };
    if (roll <= 81) return this.change() ?? this.order(instrument);
    if (roll <= 96) return { do: "wait", ms: random.pick([1, 100, 100, 400, 500, 600, 1000, 2500]) };
    if (random.chance(10)) return { do: "stopServer" };
    const lasting = settings.kind === "any" ? ["closed", "open", "open"] : [];
    const status = random.pick(["halted", "preopen", ...lasting]);
    const closesInMs = status === "open" ? random.pick([0, 600, 1000, 1001, 1600, 3000]) : null;
    return { do: "status", instrument: series, status, closesInMs };
  }

  private side = () => this.random.pick<Side>(["buy", "sell"]);
  private firm = () => this.random.pick(["F1", "F2", "F3"]);
  private capacity = () =>
    this.random.pick(["customer", "customer", "professional", "brokerDealer", "firm", "marketMaker"]);
  private size = (around: number) =>
    this.random.pick([this.random.between(1, 9), this.random.between(1, around), 10, around]);

  /** Keeps a price of a series above zero, and a symmetric flow's inside its walls. */
  private allowed(instrument: string, price: number) {
    if (legsOf(this.state, instrument)) return price;
    return this.settings.kind === "any" ? Math.max(1, price) : Math.min(135, Math.max(65, price));
  }

  private ticked(instrument: string, price: number, side: Side) {
    let result = this.allowed(instrument, price);
    if (legsOf(this.state, instrument) || this.random.chance(2)) return result;
    while (!onTick(seriesOf(this.state, instrument).ticks, result)) result -= sign(side);
    return result === 0 ? 5 : result;
  }

  private passive(instrument: string, side: Side) {
    const { centres, spread } = this.settings;
    return this.ticked(instrument, centres[instrument] - sign(side) * this.random.between(spread >> 1, spread), side);
  }

  /** In or just outside the running auction's range, or else the market. */
  private inside(instrument: string) {
    const { state, settings, random } = this;
    const auction = auctionIn(state, instrument);
    let ends = [0, 0];
    if (auction && random.chance(85))
      ends = [auction.bound, random.pick([auction.worstPrice, auction.pair.contraPrice ?? auction.worstPrice])];
    else if (!legsOf(state, instrument)) {
      const edge = (side: Side) => settings.centres[instrument] - sign(side) * settings.spread;
      ends = (["buy", "sell"] as const).map((side) => nationalBest(state, instrument, side) ?? edge(side));
    } else if (legMarkets(state, instrument))
      ends = [cubeBest(state, instrument, "buy"), cubeBest(state, instrument, "sell")];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    const price = random.chance(35)
      ? random.pick(ends) + random.pick([-2, -1, 0, 0, 0, 1, 2])
      : random.between(low, high);
    return this.allowed(instrument, price);
  }

  private pair(instrument: string): Command {
    const { random } = this;
    const side = this.side();
    const allOrNone = random.chance(15);
    const usual = legsOf(this.state, instrument) ? "autoMatchLimit" : "autoMatch";
    const rare = random.chance(5) ? "autoMatch" : "stop";
    const guarantee =
      allOrNone && random.chance(90) ? "stop" : random.pick(["stop", rare, usual, "autoMatchLimit"] as const);
    const asksForLess = guarantee === "stop" && !allOrNone && random.chance(35);
    const prices = [this.inside(instrument), this.inside(instrument)].sort((a, b) => sign(side) * (b - a));
    return {
      do: "pair",
      firm: "B",
      instrument,
      side,
      quantity: allOrNone
        ? random.pick([250, 499, 500, 500, 500, 600])
        : random.pick([1, 2, 7, 49, 50, 100, random.between(1, 300)]),
      price: random.chance(40) ? this.allowed(instrument, prices[0] + sign(side) * 200) : prices[0],
      capacity: this.capacity(),
      allOrNone,
      customerNotified: random.chance(90),
      contraCapacity: random.chance(2) ? "customer" : "firm",
      guarantee,
      contraPrice: guarantee === "autoMatch" ? null : prices[1],
      allocationPercent: asksForLess ? random.pick([0, 39, 40, 45, 100, random.between(1, 50)]) : undefined,
    };
  }

  private gtx(auction = this.state.auctions[0]): Command {
    const terms = { do: "gtx", firm: this.firm(), capacity: this.capacity() } as const;
    if (!auction) {
      const { instrument } = this.state.orders.find((order) => order.kind === "cube")!;
      return { ...terms, instrument, auction: "A1", side: this.side(), quantity: 1, price: 100 };
    }
    const { id, instrument, side, pair } = auction;
    const quantity = this.random.pick([
      this.size(pair.quantity),
      this.size(Math.ceil(pair.quantity / 3)),
      this.size(2 * pair.quantity),
    ]);
    const price = this.inside(instrument);
    return { ...terms, instrument, auction: id, side: this.random.chance(2) ? side : other(side), quantity, price };
  }

  private order(instrument: string): Command {
    const { random } = this;
    const side = this.side();
    const complex = legsOf(this.state, instrument) !== undefined;
    const through = random.chance(12) ? sign(side) * random.between(1, 2 * this.settings.spread) : 0;
    let price =
      !complex && random.chance(25)
        ? this.passive(instrument, side)
        : this.ticked(instrument, this.inside(instrument) + through, side);
    const auction = auctionIn(this.state, instrument);
    if (auction?.side === side && random.chance(15))
      price = this.ticked(instrument, auction.worstPrice + sign(side), other(side));
    const quantity = this.size(random.pick([40, 120, 600]));
    const order = {
      do: "order",
      firm: this.firm(),
      instrument,
      side,
      quantity,
      price,
      capacity: this.capacity(),
    } as const;
    const timeInForce = random.chance(25) ? random.pick(["ioc", "fok", "fok", "now"] as const) : undefined;
    if (complex) return { ...order, timeInForce };
    const noRoute = random.chance(20);
    const roll = random.between(1, 100);
    if (roll <= 14) return { ...order, price: null, timeInForce, noRoute };
    if (roll <= 28) return { ...order, show: random.between(1, Math.ceil(quantity / 2)), noRoute };
    return roll <= 40 ? { ...order, allOrNone: true } : { ...order, timeInForce, noRoute };
  }

  private quote(instrument: string): Command {
    const { random } = this;
    const level = (side: Side) => {
      const price = random.chance(70)
        ? this.passive(instrument, side)
        : this.ticked(instrument, this.inside(instrument), side);
      return random.chance(7) ? null : { price, quantity: this.size(200) };
    };
    const sides = { buy: level("buy"), sell: level("sell") };
    // The bid arrives before the offer, so a two-sided quote has no mirror image.
    if (this.settings.kind === "symmetric" || (sides.buy && sides.sell && sides.buy.price >= sides.sell.price)) {
      sides[this.side()] = null;
    }
    return { do: "quote", firm: random.pick(["Q", "Q2"]), instrument, ...sides };
  }

  private away(instrument: string, side: Side) {
    const price = this.random.chance(75) ? this.passive(instrument, side) : this.inside(instrument);
    return this.random.chance(20) ? null : { price, quantity: this.size(100) };
  }

  /** A replace, most often of an open order in the instrument `busy`, where there may be an auction. */
  private replace(busy: string): Command | undefined {
    const { random, state } = this;
    const all = state.orders.filter((order) => order.firm !== "WALL");
    const open = all.filter((order) => order.open > 0 && (order.kind === "order" || order.kind === "gtx"));
    const near = open.filter((order) => order.instrument === busy);
    const pool = random.pick([all, open, open, near, near, near]);
    if (pool.length === 0) return undefined;
    const { id: order, instrument, side, limit, size, open: left } = random.pick(pool);
    const filled = size - left;
    const quantity = random.pick([
      undefined,
      filled,
      filled + 1,
      random.between(0, size),
      size - 1,
      size,
      size + this.size(100),
    ]);
    const moved = this.ticked(instrument, this.inside(instrument), side);
    const price = random.pick([undefined, limit ?? undefined, moved, moved]);
    return { do: "replace", instrument, order, quantity, price };
  }

  /** A mass cancel of every order that a firm has sent, newest first, including ended orders and pairs. */
  private cancelAll(): Command {
    const { random, state } = this;
    const firm = random.pick(["F1", "F2", "F3", "Q2", "B"]);
    const orders = state.orders.filter((order) => order.firm === firm).map((order) => order.id);
    return { do: "cancelAll", orders: orders.reverse(), reason: random.pick(["requested", "disconnected"] as const) };
  }

  private change(): Command | undefined {
    const { random, state } = this;
    const all = state.orders.filter((order) => order.firm !== "WALL");
    const open = all.filter((order) => order.open > 0);
    const gtx = open.filter((order) => order.kind === "gtx" && legsOf(state, order.instrument));
    const pool = random.pick([all, open, open, open, gtx, gtx, gtx]);
    if (pool.length === 0) return undefined;
    const { id: order, instrument } = random.pick(pool);
    if (random.chance(pool === gtx ? 15 : 92)) return { do: "cancel", order };
    const price = this.inside(instrument);
    return {
      do: "modify",
      instrument,
      order,
      ...random.pick([{ price }, { quantity: this.size(200) }, { price, quantity: 30 }]),
    };
  }
}

function build(kind: FlowKind, seed: number, seeds: number[]) {
  const random = new SeededRandom(seed);
  const flow = new Flow(drawSettings(random, kind));
  flow.random = random;
  const commands = flow.opening();
  for (const command of commands) runModel(flow.state, command);
  for (const each of seeds) {
    flow.random = new SeededRandom(each);
    commands.push(flow.next());
    runModel(flow.state, commands.at(-1)!);
  }
  commands.push({ do: "wait", ms: 1000 });
  return { setup: flow.settings.setup, commands };
}

export function flows(kind: FlowKind = "any") {
  const seed = fc.noShrink(fc.noBias(fc.integer()));
  const seeds = fc.array(seed, { maxLength: 120, size: "max" });
  return fc.tuple(seed, fc.noBias(seeds)).map(([first, rest]) => build(kind, first, rest));
}

/** Fixed, so that a run never fails by chance. FLOW_SEED and FLOW_SCALE make a different or a longer one. */
export function runs(count: number) {
  return { seed: Number(process.env.FLOW_SEED ?? 971), numRuns: count * Number(process.env.FLOW_SCALE ?? 1) };
}
