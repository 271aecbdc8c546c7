// The scenarios that the two market-maker suites share. Each first reserves its auctions in the position budget, and
// gives its steps once all sizes are known.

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
import { LARGEST_AUCTION, PositionBudget, type Size, type Slot, unitOf } from "./position-budget.js";
import { RESPONDER_SCENARIOS } from "./responding.js";
import type { RoundTerms } from "./rounds.js";
import {
  type Case,
  type Contra,
  inTurn,
  pair,
  rival,
  SPACING_MS,
  sameSideBest,
  scenariosOf,
  type Venue,
  type View,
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

/** Of `flow`: due, with too little edge, and too large for the limit unless that is high. */
const FLOW = { due: 180, thin: 90, large: 30 } as const;
const BURST = { due: 40, thin: 10 } as const;
const ONE_WAY_AUCTIONS = 8;
const LOWEST_EDGE: Cents = -10;
/** From a move to an RFR that is to be due. It leaves room for a step that runs late. */
const STILL_MS = ALLOWED_MS.react + 60;
/** From the move to the first trap, so that a response to the old mid is stale beyond doubt. */
const STALE_MS = 2 * ALLOWED_MS.react;

/** One way to end an auction early. Offsets are from the mid. */
export interface Ending<Instrument> {
  readonly atMs: number;
  /** The Contra's stop, where it is not at the auction's limit. */
  readonly stop?: Cents | undefined;
  /** True if it moves the mid, and has it back 10 ms later. */
  readonly movesMid?: boolean;
  readonly steps: (view: Instrument & View, name: string, limit: Cents) => ScenarioStep[];
}

/** What differs between series and strategies. */
export interface Setting<Instrument extends Movable> {
  /** At least 50 ordinary markets. Their auctions add up to no more than the limit. */
  readonly pool: readonly Venue[];
  /** Of the pool: 11 that share no series, so that each can be moved or halted by itself. */
  readonly apart: readonly Instrument[];
  /** Of the pool: those that a third of the due auctions are kept for. */
  readonly favoured: readonly Venue[];
  /** These share no series with the pool. */
  readonly large: readonly Venue[];
  readonly tight: readonly Venue[];
  readonly outage: Venue;
  /** Two groups. Those in one share a series, and have their auctions at the same instants and on the same side. */
  readonly oneWay: readonly (readonly Venue[])[];
  /** The least size of an auction in a market one cent wide. */
  readonly tightSize: number;
  /** A Contra that matches at every price. */
  readonly autoMatch: Contra;
  readonly endings: readonly Ending<Instrument>[];
}

/** A scenario's steps, to be asked for once the budget is settled. */
type Later = () => ScenarioStep[];

class Writer<Instrument extends Movable> {
  readonly budget: PositionBudget;
  private readonly scale: Scale;
  private readonly options: Options;
  /** Of the auctions to which a fault is bound. It is even, and `flow` has it too, to show how the firm answers it. */
  private readonly faultSize: Size;
  /** From an auction's start until its instrument is surely free. */
  private readonly overMs: number;

  constructor(
    private readonly dice: Dice,
    private readonly setting: Setting<Instrument>,
    { options, positions }: RoundTerms,
  ) {
    const limit = positionLimitOf(options);
    this.options = options;
    this.budget = new PositionBudget(dice, limit, positions);
    this.scale = scaleOf(options);
    this.faultSize = { least: Math.min(100, 2 * Math.floor(limit / 20)), weight: 0 };
    this.overMs = options.window.max + 60;
  }

  flow(): Later {
    const { dice, setting } = this;
    const fixed = [{ least: 1, weight: 0 }, ...Array<Size>(5).fill(this.faultSize)];
    const larges = [LARGEST_AUCTION];
    const freeAt = new Map<string, number>();
    let clock = 0;
    const take = (venues: readonly Venue[]): Venue => {
      const whenFree = ({ instrument }: Venue): number => freeAt.get(instrument) ?? 0;
      clock = Math.max(clock, Math.min(...venues.map(whenFree)));
      const venue = this.roomiest(venues.filter((one) => whenFree(one) <= clock));
      freeAt.set(venue.instrument, clock + this.overMs);
      return venue;
    };
    const kinds = Object.entries(FLOW).flatMap(([kind, count]) => Array<string>(count).fill(kind));
    let due = 0;
    const auctions = dice.shuffled(kinds).map((kind) => {
      clock += dice.between(18, 58);
      if (kind === "large") {
        const view = { ...take(setting.large), side: dice.side() };
        const slot = { view, quantity: larges.pop() ?? 50 * dice.between(5, LARGEST_AUCTION / 50) };
        // Size is informed, as in a real flow: few of the large orders are worth having.
        return this.ordinary(slot, dice.between(1, 10) === 1 ? this.richEdge() : dice.between(LOWEST_EDGE, 0), clock);
      }
      if (kind === "thin") return this.ordinary(this.budget.reserve(take(setting.pool)), this.thinEdge(), clock);
      const venue = take(++due % 3 === 0 ? setting.favoured : setting.pool);
      const size = due % 20 === 1 ? fixed.pop() : undefined;
      return this.ordinary(this.budget.reserve(venue, size), this.richEdge(), clock);
    });
    return () => auctions.map((step) => step());
  }

  burst(): Later {
    const venues = this.dice.sample(this.setting.pool, BURST.due + BURST.thin);
    const auctions = venues.map((venue, index) =>
      this.ordinary(this.budget.reserve(venue), index < BURST.due ? this.richEdge() : this.thinEdge(), 0),
    );
    return () => this.dice.shuffled(auctions).map((step) => step());
  }

  traps(): Later {
    const { dice, setting, budget } = this;
    const { due, through } = this.scale;
    const shift = onEveryTick(due + through);
    const stale = setting.apart.map((venue) => budget.reserve<Movable>(venue));
    const move = stale.flatMap(({ view }) => shifted(view, shift));
    const shifts = new Map(
      stale.map(({ view }) => [unitOf(view)[0]?.series, view.side === "buy" ? shift : -shift] as const),
    );
    const others = setting.pool.filter((venue) => !setting.apart.includes(venue as Instrument));
    const plain = dice.sample(others, stale.length).map((venue) => {
      const moved = unitOf(venue).reduce((sum, { series, quantity }) => sum + quantity * (shifts.get(series) ?? 0), 0);
      return budget.reserve({ ...venue, mid: venue.mid + moved });
    });
    const traps = dice.shuffled([
      ...stale.map((slot) => ({ slot, limit: Math.max(due, shift - through - dice.between(0, 3)) })),
      ...plain.map((slot) => ({ slot, limit: -through - dice.between(0, 3) })),
    ]);
    const atMs = (index: number): number => STALE_MS + (index * SPACING_MS) / 2;
    return () => [
      { move },
      ...traps.map(({ slot, limit }, index) => ({ atMs: atMs(index), auction: pair(slot.view, slot.quantity, limit) })),
      { ...restored(...stale.map(({ view }) => view)), atMs: atMs(traps.length) + this.overMs },
    ];
  }

  moves(): Later {
    const { min } = this.options.window;
    // Early enough for the firm's time to react to run out within the shortest window.
    const latest = Math.ceil(min > ALLOWED_MS.react ? 0.8 * (min - ALLOWED_MS.react) : 0.6 * min);
    const cases = this.dice.shuffled(this.setting.apart).map((venue): Case => {
      const slot = this.budget.reserve(venue);
      const limit = this.dueEdge();
      const atMs = this.dice.between(Math.floor(latest / 4), latest);
      return (name) => [
        { name, auction: pair(slot.view, slot.quantity, limit) },
        { ...widened(slot.view, limit + this.scale.through), after: name, atMs },
        { ...restored(slot.view), after: name, atMs: this.overMs },
      ];
    });
    return () => inTurn(cases);
  }

  /** Each instrument has an auction on either side, so its size needs no budget. */
  tight(): Later {
    const { dice, setting } = this;
    const auctions = dice.shuffled(setting.tight).flatMap((venue, index) =>
      dice.shuffled(SIDES).map((side, turn): ScenarioStep => {
        const view = { ...venue, side };
        const atMs = index * SPACING_MS + turn * this.overMs;
        return { atMs, auction: pair(view, setting.tightSize, sameSideBest(view) + 1) };
      }),
    );
    return () => auctions;
  }

  /** A lone response at the stop price gets half of each auction. Where the positions allow, the groups go opposite ways. */
  oneWay(): Later {
    const { dice, budget } = this;
    const limit = positionLimitOf(this.options);
    let side = dice.side();
    const auctions = this.setting.oneWay.flatMap((group) => {
      const room = (wanted: Side): number => Math.min(...group.map((venue) => budget.room(venue, wanted)));
      if (room(opposite(side)) >= room(side)) side = opposite(side);
      return group.flatMap((venue) => {
        const ratio = Math.max(...unitOf(venue).map((leg) => Math.abs(leg.quantity)));
        return Array.from({ length: ONE_WAY_AUCTIONS }, (_, index): ScenarioStep => {
          const contracts = (3 * limit) / ONE_WAY_AUCTIONS + dice.between(0, Math.floor(limit / 20));
          const quantity = 2 * Math.ceil(contracts / ratio);
          return { atMs: index * this.overMs, auction: pair({ ...venue, side }, quantity, this.richEdge()) };
        });
      });
    });
    return () => auctions;
  }

  competition(): Later {
    const { autoMatch, pool } = this.setting;
    const deal = this.dice.dealer(pool);
    // A rival is its percentage of the auction, and how far it improves on the initiating price.
    const among = (contra: (limit: Cents) => Contra, ...rivals: [number, Cents, "customer"?][]): Case => {
      const slot = this.budget.reserve(deal(), { least: 2, weight: 4 });
      const limit = this.dueEdge();
      return (name) => [
        { name, auction: pair(slot.view, slot.quantity, limit, contra(limit)) },
        ...rivals.map(([percent, by, capacity]) =>
          rival(slot.view, name, Math.ceil((slot.quantity * percent) / 100), limit - by, capacity ?? "marketMaker"),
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
    return () => inTurn(cases);
  }

  earlyEnds(): Later {
    const deal = this.dice.dealer(this.setting.apart);
    const cases = this.setting.endings.map(({ atMs, stop, movesMid, steps }): Case => {
      const first = this.budget.reserve(deal());
      const next = this.budget.reserve(first.view, {}, first.view.side);
      const [limit, nextLimit] = [this.dueEdge(), this.dueEdge()];
      return (name) => [
        { name, auction: pair(first.view, first.quantity, limit, ["stop", stop ?? limit]) },
        ...steps(first.view, name, limit).map((step) => ({ ...step, after: name, atMs: atMs + (step.atMs ?? 0) })),
        {
          after: name,
          atMs: atMs + (movesMid ? 10 + STILL_MS : 20),
          auction: pair(next.view, next.quantity, nextLimit),
        },
      ];
    });
    return () => inTurn(cases, 2 * SPACING_MS);
  }

  fault(fault: FaultKind): Later {
    const { budget, setting } = this;
    const slot = budget.reserve(fault === "outage" ? setting.outage : this.roomiest(setting.apart), this.faultSize);
    const hides = isStreamFault(fault);
    const others = setting.pool.filter(({ instrument }) => instrument !== slot.view.instrument);
    const hidden = hides ? [budget.reserve(this.roomiest(others))] : [];
    // Against auto-match a response is filled at any price, so there is a fill to learn of.
    const contra = hides ? setting.autoMatch : undefined;
    return () => [
      { auction: pair(slot.view, slot.quantity, this.dueEdge(), contra), fault },
      ...hidden.map(({ view, quantity }) => ({
        after: AFTER_FAULT,
        atMs: 150,
        auction: pair(view, quantity, this.dueEdge()),
      })),
    ];
  }

  lineLoss(): Later {
    const { dice, budget, setting } = this;
    const slots: Slot[] = [];
    while (slots.length < ONE_LINE_AUCTIONS) {
      const unused = setting.pool.filter(({ instrument }) => !slots.some(({ view }) => view.instrument === instrument));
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
    return this.dice.between(LOWEST_EDGE, this.scale.due - 1);
  }

  /** Of a few picked at random, the one with the most room, so that no series is used up. */
  private roomiest<Picked extends Venue>(venues: readonly Picked[]): Picked {
    const room = (venue: Venue): number => this.budget.room(venue, "buy") + this.budget.room(venue, "sell");
    return this.dice.sample(venues, 3).reduce((best, venue) => (room(venue) > room(best) ? venue : best));
  }

  private ordinary(slot: Slot, limit: Cents, atMs: number): () => ScenarioStep {
    const stop: Contra = ["stop", limit];
    const contra = this.dice.pick<Contra>([this.setting.autoMatch, stop, stop, ["autoMatchLimit", limit - 3]]);
    return () => ({ atMs, auction: pair(slot.view, slot.quantity, limit, contra) });
  }
}

export function marketMakerScenarios<Instrument extends Movable>(
  dice: Dice,
  setting: Setting<Instrument>,
  terms: RoundTerms,
): Scenario[] {
  const writer = new Writer(dice, setting, terms);
  // Those that have no choice of instrument take their room first, and `flow` fills in around them.
  const { pillar } = terms.options;
  const later: Record<string, Later> = {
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
  writer.budget.settle();
  // Whichever scenario came before, the markets that it moved have been still for long enough.
  const afterPause = (step: ScenarioStep): ScenarioStep =>
    step.after ? step : { ...step, atMs: STILL_MS + (step.atMs ?? 0) };
  const steps = Object.entries(later).map(([id, write]) => [id, write().map(afterPause)]);
  return scenariosOf(pillar ? overPillar(MARKET_MAKER_SCENARIOS) : MARKET_MAKER_SCENARIOS, Object.fromEntries(steps));
}
