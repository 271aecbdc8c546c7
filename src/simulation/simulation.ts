// Decides when the house firms act. All that they do follows from the seed, the market and one small stored state.
import { Problem } from "../contract/problem.js";
import { DEFAULT_RIVALS, type Simulation, type SimulationRequest } from "../contract/simulation.js";
import type { EngineEvent } from "../engine/events.js";
import { type Micros, msBetween } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { Extension } from "../sessions/extension.js";
import type { ExtensionFactory, Session } from "../sessions/session.js";
import { startAuction } from "./auctions.js";
import { Chains } from "./chains.js";
import { decisionDice } from "./decision-dice.js";
import { requote, withdrawQuotes } from "./quotes.js";
import { Rivals } from "./rivals.js";
import { checkAdvanceWork, checkPace, type Pace, QUOTE_ROUND } from "./work-limits.js";

const STATE_KEY = "simulation";
const FIRST_AUCTION_DELAY = toMicros(250);
/** If no instrument is free, an auction is tried again at this interval, and is skipped after `MAX_WAIT_MICROS`. */
const RETRY_INTERVAL = toMicros(50);
const MAX_WAIT_MICROS = toMicros(1000);
/**
 * How late the house may run in real time before it drops its backlog. Work is stamped with the time at which it was
 * due, so an auction that starts late takes that lag out of the firms' time to respond.
 */
const MAX_LAG_MICROS = toMicros(50);
const UNATTENDED_PAUSE = toMicros(1000);

interface Schedule {
  /** When the next auction should start, at the rate that was asked for. */
  plannedAt: Micros;
  /** When that auction is next tried. */
  tryAt: Micros;
  /** When the next round of quotes is due. */
  quoteAt: Micros;
  /** The index among the open series at which the next round of quotes begins. */
  quoteFrom: number;
}

/** Stored as JSON, so its keys and the schedule's must not change. The schedule is null while the house is stopped. */
interface SimulationState extends Simulation {
  schedule: Schedule | null;
}

const STOPPED: SimulationState = {
  auctionsPerSecond: 0,
  rivals: 0,
  auctionsStarted: 0,
  auctionsSkipped: 0,
  schedule: null,
};

class Simulator implements Extension {
  private readonly state: SimulationState;
  /** What is rebuilt from the exchange, and so is not stored. Null while the house is stopped. */
  private derived: { readonly chains: Chains; readonly rivals: Rivals } | null = null;
  /** The time at which the manual clock's latest advance ends. That advance may still be in progress. */
  private advancingTo: Micros = 0;

  constructor(private readonly session: Session) {
    this.state = session.extensionState.get<SimulationState>(STATE_KEY) ?? { ...STOPPED };
    this.rebuildDerived();
  }

  get view(): Simulation {
    const { schedule: _, ...view } = this.state;
    return view;
  }

  setPace(pace: Pace): void {
    const { state, session } = this;
    const { now, listings } = session.exchange;
    if (pace.auctionsPerSecond > 0 && listings.series.length === 0) {
      throw new Problem("NOT_EXPECTED", "This session has no series to trade. Add one with POST /v1/control/series.");
    }
    checkAdvanceWork(pace, msBetween(now, this.advancingTo));
    if (pace.auctionsPerSecond === 0) {
      const wasRunning = state.schedule !== null;
      // Clear the schedule first: the cancel is a command, and anything that is due would run before it.
      state.schedule = null;
      if (wasRunning) withdrawQuotes(session);
    } else if (pace.auctionsPerSecond !== state.auctionsPerSecond) {
      const soon = Math.min(now + FIRST_AUCTION_DELAY, state.schedule?.tryAt ?? Number.POSITIVE_INFINITY);
      state.schedule = { quoteAt: now, quoteFrom: 0, ...state.schedule, plannedAt: soon, tryAt: soon };
    }
    Object.assign(state, pace);
    this.rebuildDerived();
    session.extensionState.set(STATE_KEY, state);
  }

  observe(events: readonly EngineEvent[]): void {
    if (this.derived === null) return;
    for (const event of events) {
      if (event.type === "rfr") this.derived.rivals.plan(event.terms);
      if (event.type !== "seriesStatus") continue;
      const series = this.session.exchange.listings.get(event.instrument);
      if (series.kind === "series") this.derived.chains.update(series);
    }
  }

  nextDue(): Micros {
    const { schedule } = this.state;
    if (schedule === null || this.derived === null) return Number.POSITIVE_INFINITY;
    return Math.min(schedule.tryAt, schedule.quoteAt, this.derived.rivals.nextDue());
  }

  runDue(): void {
    const { session, state, derived } = this;
    const { schedule } = state;
    if (schedule === null || derived === null) return;
    const { now } = session.exchange;
    derived.rivals.runDue();
    if (Math.min(schedule.tryAt, schedule.quoteAt) > now) return;
    if (session.settings.clock === "realtime") this.skipBacklog(schedule);
    if (schedule.quoteAt <= now) this.quote(schedule, derived.chains);
    if (schedule.tryAt <= now) this.tryAuction(schedule, derived.chains);
    session.extensionState.set(STATE_KEY, state);
  }

  checkAdvance(ms: number): void {
    checkAdvanceWork(this.state, ms);
    this.advancingTo = this.session.now() + toMicros(ms);
  }

  private rebuildDerived(): void {
    const { session, state } = this;
    this.derived = state.schedule && {
      chains: new Chains(session.exchange.listings),
      rivals: new Rivals(session, state.rivals),
    };
  }

  /**
   * Drops the auctions and quotes that fell due during a stall, a restart or an eviction. It also pauses the house
   * while no one uses the session, since running auctions would prevent its eviction and fill the disk for ever.
   */
  private skipBacklog(schedule: Schedule): void {
    const { session } = this;
    const present = session.now();
    if (!session.unattended && present - session.exchange.now <= MAX_LAG_MICROS) return;
    const resumeAt = session.unattended ? present + UNATTENDED_PAUSE : present;
    for (const due of ["plannedAt", "tryAt", "quoteAt"] as const) schedule[due] = Math.max(schedule[due], resumeAt);
  }

  private quote(schedule: Schedule, chains: Chains): void {
    const { open } = chains;
    const from = schedule.quoteFrom < open.length ? schedule.quoteFrom : 0;
    schedule.quoteAt = this.session.exchange.now + toMicros(QUOTE_ROUND.everyMs);
    schedule.quoteFrom = from + QUOTE_ROUND.series;
    for (const series of open.slice(from, schedule.quoteFrom)) requote(this.session, chains, series);
  }

  private tryAuction(schedule: Schedule, chains: Chains): void {
    const { session, state } = this;
    const { now } = session.exchange;
    const meanGap = toMicros(1000 / state.auctionsPerSecond);
    const dice = decisionDice(session.settings.seed, `auction ${now}`);
    if (startAuction(session, chains, state.auctionsStarted % 2 === 0 ? "initiating" : "improved", dice)) {
      state.auctionsStarted += 1;
      schedule.plannedAt += Math.round((meanGap * dice.between(250, 1750)) / 1000);
      // Auctions that had to wait catch up at four times the rate.
      schedule.tryAt = Math.max(schedule.plannedAt, now + Math.round(meanGap / 4));
    } else schedule.tryAt = now + RETRY_INTERVAL;
    const skipped = Math.max(0, Math.ceil((now - MAX_WAIT_MICROS - schedule.plannedAt) / meanGap));
    state.auctionsSkipped += skipped;
    schedule.plannedAt += skipped * meanGap;
    schedule.tryAt = Math.max(schedule.tryAt, schedule.plannedAt);
  }
}

export const simulation: ExtensionFactory = (session) => new Simulator(session);

function simulatorOf(session: Session): Simulator {
  const simulator = session.extensions.find((extension) => extension instanceof Simulator);
  if (simulator === undefined) throw new Error("The server was built without the simulation");
  return simulator;
}

export function setSimulation(session: Session, request: SimulationRequest): Simulation {
  const pace = { auctionsPerSecond: request.auctionsPerSecond, rivals: request.rivals ?? DEFAULT_RIVALS };
  checkPace(pace);
  session.catchUp();
  simulatorOf(session).setPace(pace);
  // The first quotes are due at once.
  session.catchUp();
  return simulatorOf(session).view;
}

export function readSimulation(session: Session): Simulation {
  session.flush();
  return simulatorOf(session).view;
}
