// Random order flow. A flow is a list of seeds, and each seed becomes one command that is aimed at the market as it
// then stands, so that auctions are busy and shrinking a flow just drops commands.
import fc from "fast-check";
import { onTick } from "../reference/book.js";
import { cubeBest, legMarkets } from "../reference/complex-book.js";
import { createModel, runModel } from "../reference/model.js";
import { auctionIn, best, legsOf, nationalBest, type State, seriesOf } from "../reference/state.js";
import { type Command, type Leg, other, type Setup, type Side, sign } from "./commands.js";

class Dice {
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

/** A symmetric flow has an exact mirror image about 1.00: it avoids all that the rulebook says of one side only. */
export const MIRROR_SUM = 200;
type Kind = "any" | "symmetric";

interface Scene {
  kind: Kind;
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

function sceneOf(dice: Dice, kind: Kind): Scene {
  const complex = dice.pick([0, 60]);
  const ids = complex ? ["A", "B", "C"] : ["A"];
  const series = ids.map((id) => ({ id, ticks: dice.pick(["standard", "penny", "allPenny", "allPenny"] as const) }));
  const first = dice.between(0, STRATEGIES.length - 1);
  const strategies = complex ? [STRATEGIES[first], STRATEGIES[(first + 1) % STRATEGIES.length]] : [];
  const centres = Object.fromEntries(ids.map((id) => [id, kind === "any" ? dice.pick(CENTRES) : MIRROR_SUM / 2]));
  const spread = dice.pick(kind === "any" ? [3, 8, 15, 40, 120] : [3, 8, 15, 35]);
  return {
    kind,
    setup: { series, strategies, windowsMs: dice.pick([[600], [500, 750, 613], [1000, 100]]) },
    centres,
    spread,
    complex,
  };
}

class Flow {
  readonly state: State;
  dice = new Dice(0);

  constructor(readonly scene: Scene) {
    this.state = createModel(scene.setup);
  }

  opening(): Command[] {
    return this.state.series.flatMap(({ id: instrument }): Command[] => {
      const sides = ["buy", "sell"] as const;
      if (this.scene.kind === "symmetric") {
        const wall = { do: "order", firm: "WALL", instrument, quantity: 999_999, capacity: "firm" } as const;
        return sides.map((side) => ({ ...wall, side, price: MIRROR_SUM / 2 - sign(side) * 40 }));
      }
      const [buy, sell] = sides.map((side) => ({ price: this.passive(instrument, side), quantity: 300 }));
      return buy.price < sell.price ? [{ do: "quote", firm: "Q", instrument, buy, sell }] : [];
    });
  }

  next(): Command {
    const { dice, state, scene } = this;
    const running = state.auctions.length > 0 && dice.chance(60) ? dice.pick(state.auctions).instrument : undefined;
    const series = dice.pick(state.series).id;
    const instrument = running ?? (dice.chance(scene.complex) ? dice.pick(state.strategies).id : series);
    const stopped = state.series.find((each) => each.status !== "open");
    if (stopped && dice.chance(35)) return { do: "status", instrument: stopped.id, status: "open", closesInMs: null };
    const bare = state.series.find((each) => best(state, each.id, "sell") === null);
    if (bare && scene.complex && dice.chance(40)) return this.quote(bare.id);
    const auction = auctionIn(state, instrument);
    if (dice.chance(auction ? 3 : 30)) return this.pair(instrument);
    if (state.auctionCount > 0 && dice.chance(auction ? 45 : 1)) return this.gtx(auction);
    const roll = dice.between(1, 100);
    if (roll <= 40) return this.order(instrument);
    if (roll <= 47) return this.replace(instrument) ?? this.order(instrument);
    if (roll <= 48) return this.cancelAll();
    if (roll <= 60) return this.quote(series);
    if (roll <= 69)
      return { do: "away", instrument: series, buy: this.away(series, "buy"), sell: this.away(series, "sell") };
    if (roll <= 81) return this.change() ?? this.order(instrument);
    if (roll <= 96) return { do: "wait", ms: dice.pick([1, 100, 100, 400, 500, 600, 1000, 2500]) };
    if (dice.chance(10)) return { do: "stopServer" };
    const lasting = scene.kind === "any" ? ["closed", "open", "open"] : [];
    const status = dice.pick(["halted", "preopen", ...lasting]);
    const closesInMs = status === "open" ? dice.pick([0, 600, 1000, 1001, 1600, 3000]) : null;
    return { do: "status", instrument: series, status, closesInMs };
  }

  private side = () => this.dice.pick<Side>(["buy", "sell"]);
  private firm = () => this.dice.pick(["F1", "F2", "F3"]);
  private capacity = () =>
    this.dice.pick(["customer", "customer", "professional", "brokerDealer", "firm", "marketMaker"]);
  private size = (around: number) =>
    this.dice.pick([this.dice.between(1, 9), this.dice.between(1, around), 10, around]);

  /** Keeps a price of a series above zero, and a symmetric flow's inside its walls. */
  private allowed(instrument: string, price: number) {
    if (legsOf(this.state, instrument)) return price;
    return this.scene.kind === "any" ? Math.max(1, price) : Math.min(135, Math.max(65, price));
  }

  private ticked(instrument: string, price: number, side: Side) {
    let result = this.allowed(instrument, price);
    if (legsOf(this.state, instrument) || this.dice.chance(2)) return result;
    while (!onTick(seriesOf(this.state, instrument).ticks, result)) result -= sign(side);
    return result === 0 ? 5 : result;
  }

  private passive(instrument: string, side: Side) {
    const { centres, spread } = this.scene;
    return this.ticked(instrument, centres[instrument] - sign(side) * this.dice.between(spread >> 1, spread), side);
  }

  /** In or just outside the running auction's range, or else the market. */
  private inside(instrument: string) {
    const { state, scene, dice } = this;
    const auction = auctionIn(state, instrument);
    let ends = [0, 0];
    if (auction && dice.chance(85))
      ends = [auction.bound, dice.pick([auction.worstPrice, auction.pair.contraPrice ?? auction.worstPrice])];
    else if (!legsOf(state, instrument)) {
      const edge = (side: Side) => scene.centres[instrument] - sign(side) * scene.spread;
      ends = (["buy", "sell"] as const).map((side) => nationalBest(state, instrument, side) ?? edge(side));
    } else if (legMarkets(state, instrument))
      ends = [cubeBest(state, instrument, "buy"), cubeBest(state, instrument, "sell")];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    const price = dice.chance(35) ? dice.pick(ends) + dice.pick([-2, -1, 0, 0, 0, 1, 2]) : dice.between(low, high);
    return this.allowed(instrument, price);
  }

  private pair(instrument: string): Command {
    const { dice } = this;
    const side = this.side();
    const allOrNone = dice.chance(15);
    const usual = legsOf(this.state, instrument) ? "autoMatchLimit" : "autoMatch";
    const rare = dice.chance(5) ? "autoMatch" : "stop";
    const guarantee =
      allOrNone && dice.chance(90) ? "stop" : dice.pick(["stop", rare, usual, "autoMatchLimit"] as const);
    const asksForLess = guarantee === "stop" && !allOrNone && dice.chance(35);
    const prices = [this.inside(instrument), this.inside(instrument)].sort((a, b) => sign(side) * (b - a));
    return {
      do: "pair",
      firm: "B",
      instrument,
      side,
      quantity: allOrNone
        ? dice.pick([250, 499, 500, 500, 500, 600])
        : dice.pick([1, 2, 7, 49, 50, 100, dice.between(1, 300)]),
      price: dice.chance(40) ? this.allowed(instrument, prices[0] + sign(side) * 200) : prices[0],
      capacity: this.capacity(),
      allOrNone,
      customerNotified: dice.chance(90),
      contraCapacity: dice.chance(2) ? "customer" : "firm",
      guarantee,
      contraPrice: guarantee === "autoMatch" ? null : prices[1],
      allocationPercent: asksForLess ? dice.pick([0, 39, 40, 45, 100, dice.between(1, 50)]) : undefined,
    };
  }

  private gtx(auction = this.state.auctions[0]): Command {
    const terms = { do: "gtx", firm: this.firm(), capacity: this.capacity() } as const;
    if (!auction) {
      const { instrument } = this.state.orders.find((order) => order.kind === "cube")!;
      return { ...terms, instrument, auction: "A1", side: this.side(), quantity: 1, price: 100 };
    }
    const { id, instrument, side, pair } = auction;
    const quantity = this.dice.pick([
      this.size(pair.quantity),
      this.size(Math.ceil(pair.quantity / 3)),
      this.size(2 * pair.quantity),
    ]);
    const price = this.inside(instrument);
    return { ...terms, instrument, auction: id, side: this.dice.chance(2) ? side : other(side), quantity, price };
  }

  private order(instrument: string): Command {
    const { dice } = this;
    const side = this.side();
    const complex = legsOf(this.state, instrument) !== undefined;
    const through = dice.chance(12) ? sign(side) * dice.between(1, 2 * this.scene.spread) : 0;
    let price =
      !complex && dice.chance(25)
        ? this.passive(instrument, side)
        : this.ticked(instrument, this.inside(instrument) + through, side);
    const auction = auctionIn(this.state, instrument);
    if (auction?.side === side && dice.chance(15))
      price = this.ticked(instrument, auction.worstPrice + sign(side), other(side));
    const quantity = this.size(dice.pick([40, 120, 600]));
    const order = {
      do: "order",
      firm: this.firm(),
      instrument,
      side,
      quantity,
      price,
      capacity: this.capacity(),
    } as const;
    const timeInForce = dice.chance(25) ? dice.pick(["ioc", "fok", "fok", "now"] as const) : undefined;
    if (complex) return { ...order, timeInForce };
    const noRoute = dice.chance(20);
    const roll = dice.between(1, 100);
    if (roll <= 14) return { ...order, price: null, timeInForce, noRoute };
    if (roll <= 28) return { ...order, show: dice.between(1, Math.ceil(quantity / 2)), noRoute };
    return roll <= 40 ? { ...order, allOrNone: true } : { ...order, timeInForce, noRoute };
  }

  private quote(instrument: string): Command {
    const { dice } = this;
    const level = (side: Side) => {
      const price = dice.chance(70)
        ? this.passive(instrument, side)
        : this.ticked(instrument, this.inside(instrument), side);
      return dice.chance(7) ? null : { price, quantity: this.size(200) };
    };
    const sides = { buy: level("buy"), sell: level("sell") };
    // The bid arrives before the offer, so a two-sided quote has no mirror image.
    if (this.scene.kind === "symmetric" || (sides.buy && sides.sell && sides.buy.price >= sides.sell.price)) {
      sides[this.side()] = null;
    }
    return { do: "quote", firm: dice.pick(["Q", "Q2"]), instrument, ...sides };
  }

  private away(instrument: string, side: Side) {
    const price = this.dice.chance(75) ? this.passive(instrument, side) : this.inside(instrument);
    return this.dice.chance(20) ? null : { price, quantity: this.size(100) };
  }

  /** Mostly of an open order in `busy`, where there may be an auction. */
  private replace(busy: string): Command | undefined {
    const { dice, state } = this;
    const all = state.orders.filter((order) => order.firm !== "WALL");
    const open = all.filter((order) => order.open > 0 && (order.kind === "order" || order.kind === "gtx"));
    const near = open.filter((order) => order.instrument === busy);
    const pool = dice.pick([all, open, open, near, near, near]);
    if (pool.length === 0) return undefined;
    const { id: order, instrument, side, limit, size, open: left } = dice.pick(pool);
    const filled = size - left;
    const quantity = dice.pick([
      undefined,
      filled,
      filled + 1,
      dice.between(0, size),
      size - 1,
      size,
      size + this.size(100),
    ]);
    const moved = this.ticked(instrument, this.inside(instrument), side);
    const price = dice.pick([undefined, limit ?? undefined, moved, moved]);
    return { do: "replace", instrument, order, quantity, price };
  }

  /** All that a firm has ever sent, newest first, so with ended orders and pairs among them. */
  private cancelAll(): Command {
    const { dice, state } = this;
    const firm = dice.pick(["F1", "F2", "F3", "Q2", "B"]);
    const orders = state.orders.filter((order) => order.firm === firm).map((order) => order.id);
    return { do: "cancelAll", orders: orders.reverse(), reason: dice.pick(["requested", "disconnected"] as const) };
  }

  private change(): Command | undefined {
    const { dice, state } = this;
    const all = state.orders.filter((order) => order.firm !== "WALL");
    const open = all.filter((order) => order.open > 0);
    const gtx = open.filter((order) => order.kind === "gtx" && legsOf(state, order.instrument));
    const pool = dice.pick([all, open, open, open, gtx, gtx, gtx]);
    if (pool.length === 0) return undefined;
    const { id: order, instrument } = dice.pick(pool);
    if (dice.chance(pool === gtx ? 15 : 92)) return { do: "cancel", order };
    const price = this.inside(instrument);
    return {
      do: "modify",
      instrument,
      order,
      ...dice.pick([{ price }, { quantity: this.size(200) }, { price, quantity: 30 }]),
    };
  }
}

function build(kind: Kind, seed: number, seeds: number[]) {
  const dice = new Dice(seed);
  const flow = new Flow(sceneOf(dice, kind));
  flow.dice = dice;
  const commands = flow.opening();
  for (const command of commands) runModel(flow.state, command);
  for (const each of seeds) {
    flow.dice = new Dice(each);
    commands.push(flow.next());
    runModel(flow.state, commands.at(-1)!);
  }
  commands.push({ do: "wait", ms: 1000 });
  return { setup: flow.scene.setup, commands };
}

export function flows(kind: Kind = "any") {
  const seed = fc.noShrink(fc.noBias(fc.integer()));
  const seeds = fc.array(seed, { maxLength: 120, size: "max" });
  return fc.tuple(seed, fc.noBias(seeds)).map(([first, rest]) => build(kind, first, rest));
}

/** Fixed, so that a run never fails by chance. FLOW_SEED and FLOW_SCALE make a different or a longer one. */
export function runs(count: number) {
  return { seed: Number(process.env.FLOW_SEED ?? 971), numRuns: count * Number(process.env.FLOW_SCALE ?? 1) };
}
