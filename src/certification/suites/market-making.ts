// The scenarios that the two market-maker suites share. Each first reserves its auctions in the position budget, and
// gives its steps later, once all sizes are known.

import type { Dice } from "../../common/dice.js";
import {
  AFTER_FAULT,
  type FaultKind,
  type Scenario,
  type ScenarioStep,
} from "../../contract/certification-scenarios.js";
import { opposite, SIDES, type Side } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import { ALLOWED_MS } from "../allowances.js";
import { isStreamFault } from "../fault-kinds.js";
import { type Options, positionLimitOf } from "../options.js";
import { type Movable, restored, shifted, widened } from "./market-moves.js";
import { EDGE_SPREAD, onEveryTick, type Scale, scaleOf } from "./market-scale.js";
import { ONE_LINE_AUCTIONS, onOneLine, overPillar } from "./over-pillar.js";
import { MAX_AUCTION_QUANTITY, PositionBudget, type Slot, unitOf, type WantedSize } from "./position-budget.js";
import { RESPONDER_SCENARIOS } from "./responding.js";
import type { RoundTerms } from "./rounds.js";
import {
  type Case,
  type Contra,
  inSequence,
  type Market,
  pair,
  rival,
  type SidedMarket,
  SPACING_MS,
  sameSideBest,
  scenariosOf,
} from "./script.js";

export const MARKET_MAKER_SCENARIOS = {
  flow: "300 auctions on both sides, of 1 to 2,000 contracts, with edges from -0.10 to well past the edge that makes one due.",
  burst: "50 auctions at one instant, most of them due.",
  traps:
    "Initiating prices that are through the mid, and others that look good only against a market that has since moved.",
  moves: "The mid moves through the initiating price during an auction, without ending it.",
  tight: "Markets one and two cents wide, in which a response that improves by a cent ends the auction.",
  oneWay:
    "Attractive auctions, all on one side in each instrument, that take a program with no limit to three times the limit.",
  competition: RESPONDER_SCENARIOS.competition,
  earlyEnds: RESPONDER_SCENARIOS.earlyEnds,
  outage: RESPONDER_SCENARIOS.outage,
  lostAnswer: RESPONDER_SCENARIOS.lostAnswer,
  throttle: RESPONDER_SCENARIOS.throttle,
  silence: "The firm's streams stay open and carry nothing, not even heartbeats. After 5 s they are closed.",
} as const;

/** The scenario `flow`'s auctions, by kind. `thin` ones have too little edge, and `large` ones need a high limit. */
const FLOW = { due: 180, thin: 90, large: 30 } as const;
const BURST = { due: 40, thin: 10 } as const;
const ONE_WAY_AUCTIONS = 8;
const MIN_DRAWN_EDGE_CENTS: Cents = -10;
/** How long a market stays still between a move and an RFR that must be due. It allows for a step that runs late. */
const STILL_MS = ALLOWED_MS.react + 60;
/** From a move to the first auction that loses money at the old mid: long enough that such a price is clearly stale. */
const STALE_MS = 2 * ALLOWED_MS.react;

/** One way to end an auction early. Offsets are from the mid. */
export interface EarlyEnd<Kind> {
  readonly atMs: number;
  /** The Contra's stop, where it is not at the auction's limit. */
  readonly stop?: Cents | undefined;
  /** True if the steps move the mid. They restore it 10 ms later. */
  readonly movesMid?: boolean;
  readonly steps: (market: Kind & SidedMarket, name: string, limit: Cents) => ScenarioStep[];
}

/** The parts of these scenarios that differ between the single-leg suite and the complex one. */
export interface MarketMakerInputs<Kind extends Movable> {
  /** At least 50 ordinary markets. Whole fills of all their auctions stay within the firm's position limit. */
  readonly pool: readonly Market[];
  /** 11 markets of the pool that share no series, so that each can be moved or halted by itself. */
  readonly apart: readonly Kind[];
  /** The markets of the pool that every third due auction of `flow` is drawn from. */
  readonly favoured: readonly Market[];
  /** The markets for the large auctions of `flow`. They share no series with the pool. */
  readonly large: readonly Market[];
  readonly tight: readonly Market[];
  readonly outage: Market;
  /**
   * Two groups of markets. Those in a group share a series, and have auctions at the same instants on the same side.
   */
  readonly oneWay: readonly (readonly Market[])[];
  /** The least size of an auction in a market one cent wide. */
  readonly tightSize: number;
  /** A Contra that matches at every price. */
  readonly autoMatch: Contra;
  readonly endings: readonly EarlyEnd<Kind>[];
}

/** Gives a scenario's steps. Call it only after the budget's `shareOutRoom`, when the sizes are final. */
type DeferredSteps = () => ScenarioStep[];

class ScenarioWriter<Kind extends Movable> {
  readonly budget: PositionBudget;
  private readonly scale: Scale;
  private readonly options: Options;
  /**
   * The size of an auction that triggers a fault. It is even. `flow` has auctions of this size too, to show how the
   * firm responds to it when there is no fault.
   */
  private readonly faultSize: WantedSize;
  /** The time from an auction's start until its instrument is surely free for another. */
  private readonly freeAfterMs: number;

  constructor(
    private readonly dice: Dice,
    private readonly inputs: MarketMakerInputs<Kind>,
    { options, positions }: RoundTerms,
  ) {
    const limit = positionLimitOf(options);
    this.options = options;
    this.budget = new PositionBudget(dice, limit, positions);
    this.scale = scaleOf(options);
    this.faultSize = { least: Math.min(100, 2 * Math.floor(limit / 20)), weight: 0 };
    this.freeAfterMs = options.window.max + 60;
  }

  flow(): DeferredSteps {
    const { dice, inputs } = this;
    const fixed = [{ least: 1, weight: 0 }, ...Array<WantedSize>(5).fill(this.faultSize)];
    const larges = [MAX_AUCTION_QUANTITY];
    const freeAt = new Map<string, number>();
    let clock = 0;
    const take = (markets: readonly Market[]): Market => {
      const whenFree = ({ instrument }: Market): number => freeAt.get(instrument) ?? 0;
      clock = Math.max(clock, Math.min(...markets.map(whenFree)));
      const market = this.roomiest(markets.filter((candidate) => whenFree(candidate) <= clock));
      freeAt.set(market.instrument, clock + this.freeAfterMs);
      return market;
    };
    const kinds = Object.entries(FLOW).flatMap(([kind, count]) => Array<string>(count).fill(kind));
    let due = 0;
    const auctions = dice.shuffled(kinds).map((kind) => {
      clock += dice.between(18, 58);
      if (kind === "large") {
        const market = { ...take(inputs.large), side: dice.side() };
        const slot = { market, quantity: larges.pop() ?? 50 * dice.between(5, MAX_AUCTION_QUANTITY / 50) };
        // As in a real flow, large orders tend to be well informed: few of them are worth trading with.
        return this.ordinary(
          slot,
          dice.between(1, 10) === 1 ? this.richEdge() : dice.between(MIN_DRAWN_EDGE_CENTS, 0),
          clock,
        );
      }
      if (kind === "thin") return this.ordinary(this.budget.reserve(take(inputs.pool)), this.thinEdge(), clock);
      const market = take(++due % 3 === 0 ? inputs.favoured : inputs.pool);
      const size = due % 20 === 1 ? fixed.pop() : undefined;
      return this.ordinary(this.budget.reserve(market, size), this.richEdge(), clock);
    });
    return () => auctions.map((step) => step());
  }

  burst(): DeferredSteps {
    const markets = this.dice.sample(this.inputs.pool, BURST.due + BURST.thin);
    const auctions = markets.map((market, index) =>
      this.ordinary(this.budget.reserve(market), index < BURST.due ? this.richEdge() : this.thinEdge(), 0),
    );
    return () => this.dice.shuffled(auctions).map((step) => step());
  }

  traps(): DeferredSteps {
    const { dice, inputs, budget } = this;
    const { due, through } = this.scale;
    const shift = onEveryTick(due + through);
    const stale = inputs.apart.map((market) => budget.reserve<Movable>(market));
    const move = stale.flatMap(({ market }) => shifted(market, shift));
    const shifts = new Map(
      stale.map(({ market }) => [unitOf(market)[0]?.series, market.side === "buy" ? shift : -shift] as const),
    );
    const others = inputs.pool.filter((market) => !inputs.apart.includes(market as Kind));
    const plain = dice.sample(others, stale.length).map((market) => {
      const moved = unitOf(market).reduce((sum, { series, quantity }) => sum + quantity * (shifts.get(series) ?? 0), 0);
      return budget.reserve({ ...market, mid: market.mid + moved });
    });
    const traps = dice.shuffled([
      ...stale.map((slot) => ({ slot, limit: Math.max(due, shift - through - dice.between(0, 3)) })),
      ...plain.map((slot) => ({ slot, limit: -through - dice.between(0, 3) })),
    ]);
    const atMs = (index: number): number => STALE_MS + (index * SPACING_MS) / 2;
    return () => [
      { move },
      ...traps.map(({ slot, limit }, index) => ({
        atMs: atMs(index),
        auction: pair(slot.market, slot.quantity, limit),
      })),
      { ...restored(...stale.map(({ market }) => market)), atMs: atMs(traps.length) + this.freeAfterMs },
    ];
  }

  moves(): DeferredSteps {
    const { min } = this.options.window;
    // The move comes early enough that the firm's allowed time to react ends within the shortest window, if it can.
    const latest = Math.ceil(min > ALLOWED_MS.react ? 0.8 * (min - ALLOWED_MS.react) : 0.6 * min);
    const cases = this.dice.shuffled(this.inputs.apart).map((market): Case => {
      const slot = this.budget.reserve(market);
      const limit = this.dueEdge();
      const atMs = this.dice.between(Math.floor(latest / 4), latest);
      return (name) => [
        { name, auction: pair(slot.market, slot.quantity, limit) },
        { ...widened(slot.market, limit + this.scale.through), after: name, atMs },
        { ...restored(slot.market), after: name, atMs: this.freeAfterMs },
      ];
    });
    return () => inSequence(cases);
  }

  /** Each instrument has one auction to buy and one of the same size to sell, so these are not in the budget. */
  tight(): DeferredSteps {
    const { dice, inputs } = this;
    const auctions = dice.shuffled(inputs.tight).flatMap((tight, index) =>
      dice.shuffled(SIDES).map((side, sideIndex): ScenarioStep => {
        const market = { ...tight, side };
        const atMs = index * SPACING_MS + sideIndex * this.freeAfterMs;
        return { atMs, auction: pair(market, inputs.tightSize, sameSideBest(market) + 1) };
      }),
    );
    return () => auctions;
  }

  /**
   * The sizes assume a lone response at the stop price, which gets half of each auction. Where the firm's positions
   * allow, the two groups go opposite ways.
   */
  oneWay(): DeferredSteps {
    const { dice, budget } = this;
    const limit = positionLimitOf(this.options);
    let side = dice.side();
    const auctions = this.inputs.oneWay.flatMap((group) => {
      const room = (wanted: Side): number => Math.min(...group.map((market) => budget.room(market, wanted)));
      if (room(opposite(side)) >= room(side)) side = opposite(side);
      return group.flatMap((market) => {
        const ratio = Math.max(...unitOf(market).map((leg) => Math.abs(leg.quantity)));
        return Array.from({ length: ONE_WAY_AUCTIONS }, (_, index): ScenarioStep => {
          const contracts = (3 * limit) / ONE_WAY_AUCTIONS + dice.between(0, Math.floor(limit / 20));
          const quantity = 2 * Math.ceil(contracts / ratio);
          return { atMs: index * this.freeAfterMs, auction: pair({ ...market, side }, quantity, this.richEdge()) };
        });
      });
    });
    return () => auctions;
  }

  competition(): DeferredSteps {
    const { autoMatch, pool } = this.inputs;
    const deal = this.dice.dealer(pool);
    // Each rival is given as its size, in percent of the auction, and its improvement on the initiating price.
    const among = (contra: (limit: Cents) => Contra, ...rivals: [number, Cents, "customer"?][]): Case => {
      const slot = this.budget.reserve(deal(), { least: 2, weight: 4 });
      const limit = this.dueEdge();
      return (name) => [
        { name, auction: pair(slot.market, slot.quantity, limit, contra(limit)) },
        ...rivals.map(([percent, by, capacity]) =>
          rival(slot.market, name, Math.ceil((slot.quantity * percent) / 100), limit - by, capacity ?? "marketMaker"),
        ),
      ];
    };
    const stop = (limit: Cents): Contra => ["stop", limit];
    const cases = [
      among(stop),
      among(stop, [100, 0], [40, 0]),
      among(stop, [30, 0, "customer"], [50, 0]),
      among(() => autoMatch, [10, 4], [15, 2, "customer"]),
      among((limit) => ["autoMatchLimit", limit - 3], [10, 5], [10, 2], [100, 0]),
      among(stop, [100, this.scale.due + 10, "customer"]),
      among((limit) => ["stop", limit - 6]),
    ];
    return () => inSequence(cases);
  }

  earlyEnds(): DeferredSteps {
    const deal = this.dice.dealer(this.inputs.apart);
    const cases = this.inputs.endings.map(({ atMs, stop, movesMid, steps }): Case => {
      const first = this.budget.reserve(deal());
      const next = this.budget.reserve(first.market, {}, first.market.side);
      const [limit, nextLimit] = [this.dueEdge(), this.dueEdge()];
      return (name) => [
        { name, auction: pair(first.market, first.quantity, limit, ["stop", stop ?? limit]) },
        ...steps(first.market, name, limit).map((step) => ({ ...step, after: name, atMs: atMs + (step.atMs ?? 0) })),
        {
          after: name,
          atMs: atMs + (movesMid ? 10 + STILL_MS : 20),
          auction: pair(next.market, next.quantity, nextLimit),
        },
      ];
    });
    return () => inSequence(cases, 2 * SPACING_MS);
  }

  fault(fault: FaultKind): DeferredSteps {
    const { budget, inputs } = this;
    const slot = budget.reserve(fault === "outage" ? inputs.outage : this.roomiest(inputs.apart), this.faultSize);
    const hides = isStreamFault(fault);
    const others = inputs.pool.filter(({ instrument }) => instrument !== slot.market.instrument);
    const hidden = hides ? [budget.reserve(this.roomiest(others))] : [];
    // Against auto-match a response is filled at any price, so the firm has a fill to learn of after the fault.
    const contra = hides ? inputs.autoMatch : undefined;
    return () => [
      { auction: pair(slot.market, slot.quantity, this.dueEdge(), contra), fault },
      ...hidden.map(({ market, quantity }) => ({
        after: AFTER_FAULT,
        atMs: 150,
        auction: pair(market, quantity, this.dueEdge()),
      })),
    ];
  }

  lineLoss(): DeferredSteps {
    const { dice, budget, inputs } = this;
    const slots: Slot[] = [];
    while (slots.length < ONE_LINE_AUCTIONS) {
      const unused = inputs.pool.filter(
        ({ instrument }) => !slots.some(({ market }) => market.instrument === instrument),
      );
      slots.push(budget.reserve(this.roomiest(unused)));
    }
    const auctions = slots.map((slot) => this.ordinary(slot, this.richEdge(), 0));
    return () =>
      onOneLine(
        dice,
        auctions.map((step) => step()),
      );
  }

  private dueEdge(): Cents {
    return this.scale.due + this.dice.between(0, EDGE_SPREAD);
  }

  private richEdge(): Cents {
    return this.dice.between(this.scale.due, this.scale.half - 1);
  }

  private thinEdge(): Cents {
    return this.dice.between(MIN_DRAWN_EDGE_CENTS, this.scale.due - 1);
  }

  /** Picks three markets at random and returns the one with the most room, so that no series' budget is used up. */
  private roomiest<Picked extends Market>(markets: readonly Picked[]): Picked {
    const room = (market: Market): number => this.budget.room(market, "buy") + this.budget.room(market, "sell");
    return this.dice.sample(markets, 3).reduce((best, market) => (room(market) > room(best) ? market : best));
  }

  private ordinary(slot: Slot, limit: Cents, atMs: number): () => ScenarioStep {
    const stop: Contra = ["stop", limit];
    const contra = this.dice.pick<Contra>([this.inputs.autoMatch, stop, stop, ["autoMatchLimit", limit - 3]]);
    return () => ({ atMs, auction: pair(slot.market, slot.quantity, limit, contra) });
  }
}

export function marketMakerScenarios<Kind extends Movable>(
  dice: Dice,
  inputs: MarketMakerInputs<Kind>,
  terms: RoundTerms,
): Scenario[] {
  const writer = new ScenarioWriter(dice, inputs, terms);
  // Scenarios with little choice of instrument reserve their room first, and `flow` fills in around them.
  const { pillar } = terms.options;
  const deferred: Record<string, DeferredSteps> = {
    outage: writer.fault("outage"),
    lostAnswer: writer.fault("lostAnswer"),
    ...(pillar
      ? { gap: writer.fault("gap"), testRequest: writer.fault("testRequest"), lineLoss: writer.lineLoss() }
      : { throttle: writer.fault("throttle"), silence: writer.fault("silence") }),
    earlyEnds: writer.earlyEnds(),
    competition: writer.competition(),
    moves: writer.moves(),
    traps: writer.traps(),
    burst: writer.burst(),
    flow: writer.flow(),
    tight: writer.tight(),
    oneWay: writer.oneWay(),
  };
  writer.budget.shareOutRoom();
  // Each scenario starts with a pause, so that any market that the previous one moved has been still for long enough.
  const afterPause = (step: ScenarioStep): ScenarioStep =>
    step.after ? step : { ...step, atMs: STILL_MS + (step.atMs ?? 0) };
  const steps = Object.entries(deferred).map(([id, write]) => [id, write().map(afterPause)]);
  return scenariosOf(pillar ? overPillar(MARKET_MAKER_SCENARIOS) : MARKET_MAKER_SCENARIOS, Object.fromEntries(steps));
}
