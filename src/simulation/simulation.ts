// When the house firms act. All that they do follows from the seed, the market and one small note.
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
import { checkPace, checkWork, type Pace, QUOTE_ROUND } from "./work.js";

const NOTE = "simulation";
const FIRST_AUCTION = toMicros(250);
/** An auction for which no instrument is free is tried again this often, and given up after this long. */
const RETRY = toMicros(50);
const PATIENCE = toMicros(1000);
/** What is due is stamped when it was due, so an auction started any later would take this from the firms' window. */
const STALL = toMicros(50);
const REST = toMicros(1000);

interface Schedule {
  /** When the next auction should start at the rate asked, and when it is next tried. */
  plannedAt: Micros;
  tryAt: Micros;
  quoteAt: Micros;
  /** The place among the open series at which the next round of quotes begins. */
  quoteFrom: number;
}

/** Stored as JSON. The schedule is null while the house is stopped. */
interface Note extends Simulation {
  schedule: Schedule | null;
}

const STOPPED: Note = { auctionsPerSecond: 0, rivals: 0, auctionsStarted: 0, auctionsSkipped: 0, schedule: null };

class Simulator implements Extension {
  private readonly note: Note;
  private cast: { readonly chains: Chains; readonly rivals: Rivals } | null = null;
  /** The end of the latest advance, which may still be on its way. */
  private advancingTo: Micros = 0;

  constructor(private readonly session: Session) {
    this.note = session.extensionState.get<Note>(NOTE) ?? { ...STOPPED };
    this.recast();
  }

  get view(): Simulation {
    const { schedule: _, ...view } = this.note;
    return view;
  }

  setPace(pace: Pace): void {
    const { note, session } = this;
    const { now, listings } = session.exchange;
    if (pace.auctionsPerSecond > 0 && listings.series.length === 0) {
      throw new Problem("NOT_EXPECTED", "This session has no series to trade. Add one with POST /v1/control/series.");
    }
    checkWork(pace, msBetween(now, this.advancingTo));
    if (pace.auctionsPerSecond === 0) {
      const wasRunning = note.schedule !== null;
      // First, since the cancel is a command, before which whatever is due would run.
      note.schedule = null;
      if (wasRunning) withdrawQuotes(session);
    } else if (pace.auctionsPerSecond !== note.auctionsPerSecond) {
      const soon = Math.min(now + FIRST_AUCTION, note.schedule?.tryAt ?? Number.POSITIVE_INFINITY);
      note.schedule = { quoteAt: now, quoteFrom: 0, ...note.schedule, plannedAt: soon, tryAt: soon };
    }
    Object.assign(note, pace);
    this.recast();
    session.extensionState.set(NOTE, note);
  }

  observe(events: readonly EngineEvent[]): void {
    if (this.cast === null) return;
    for (const event of events) {
      if (event.type === "rfr") this.cast.rivals.plan(event.terms);
      if (event.type !== "seriesStatus") continue;
      const series = this.session.exchange.listings.get(event.instrument);
      if (series.kind === "series") this.cast.chains.follow(series);
    }
  }

  nextDue(): Micros {
    const { schedule } = this.note;
    if (schedule === null || this.cast === null) return Number.POSITIVE_INFINITY;
    return Math.min(schedule.tryAt, schedule.quoteAt, this.cast.rivals.nextDue());
  }

  runDue(): void {
    const { session, note, cast } = this;
    const { schedule } = note;
    if (schedule === null || cast === null) return;
    const { now } = session.exchange;
    cast.rivals.runDue();
    if (Math.min(schedule.tryAt, schedule.quoteAt) > now) return;
    if (session.settings.clock === "realtime") this.keepToPresent(schedule);
    if (schedule.quoteAt <= now) this.quote(schedule, cast.chains);
    if (schedule.tryAt <= now) this.tryAuction(schedule, cast.chains);
    session.extensionState.set(NOTE, note);
  }

  checkAdvance(ms: number): void {
    checkWork(this.note, ms);
    this.advancingTo = this.session.now() + toMicros(ms);
  }

  private recast(): void {
    const { session, note } = this;
    this.cast = note.schedule && {
      chains: new Chains(session.exchange.listings),
      rivals: new Rivals(session, note.rivals),
    };
  }

  /**
   * What fell due in a stall, a restart or an eviction is not made up for. And while no one uses the session the
   * house rests, since a running auction would keep it in memory, and filling the disk, for ever.
   */
  private keepToPresent(schedule: Schedule): void {
    const { session } = this;
    const present = session.now();
    if (!session.unattended && present - session.exchange.now <= STALL) return;
    const resumeAt = session.unattended ? present + REST : present;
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
    const { session, note } = this;
    const { now } = session.exchange;
    const meanGap = toMicros(1000 / note.auctionsPerSecond);
    const dice = decisionDice(session.settings.seed, `auction ${now}`);
    if (startAuction(session, chains, note.auctionsStarted % 2 === 0 ? "initiating" : "improved", dice)) {
      note.auctionsStarted += 1;
      schedule.plannedAt += Math.round((meanGap * dice.between(250, 1750)) / 1000);
      // Those that had to wait catch up at four times the rate.
      schedule.tryAt = Math.max(schedule.plannedAt, now + Math.round(meanGap / 4));
    } else schedule.tryAt = now + RETRY;
    const skipped = Math.max(0, Math.ceil((now - PATIENCE - schedule.plannedAt) / meanGap));
    note.auctionsSkipped += skipped;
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
