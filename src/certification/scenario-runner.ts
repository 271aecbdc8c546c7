// Plays the scenarios. It has no timer of its own: it yields the time at which it next has something to do, and
// may be resumed sooner, whenever the firm has acted. So it runs the same on any clock.
import {
  AFTER_FAULT,
  type Scenario,
  type ScenarioFile,
  type ScenarioStep,
} from "../contract/certification-scenarios.js";
import { present } from "../engine/assert.js";
import { deadline } from "../engine/auction/auction.js";
import { Refusal } from "../engine/market/refusal.js";
import { formatPrice, type Micros } from "../engine/market/units.js";
import { failureOf } from "../gateway/outcome.js";
import { toMicros } from "../sessions/clock.js";
import type { Session } from "../sessions/session.js";
import { ALLOWED_MS, allowedUntil, RETRY_WATCH_MS, STRAGGLER_MS } from "./allowances.js";
import { hasResponses, needsStream } from "./coverage.js";
import type { EventRecorder } from "./event-recorder.js";
import type { FaultInjector } from "./fault-injector.js";
import type { AuctionLog, AuctionOrInstruction, FaultLog, History, InstructionLog, PillarLog } from "./history.js";
import { auctionWithId, countsFrom, faultsOf, isTriggered, positionsOf } from "./history-queries.js";
import {
  clientOrderOf,
  expectedOf,
  fitGuarantee,
  type NamedSteps,
  sendAuctionStep,
  sendMarketStep,
  tryBestGuarantee,
} from "./house-steps.js";
import type { JobWorker } from "./jobs/worker.js";
import { type ReferencePlayer, WorkerReference } from "./jobs/worker-reference.js";
import type { Plan } from "./plan.js";
import { Reference } from "./reference.js";

type Wait = Generator<Micros, void, void>;

const PAUSE_MS = {
  /** Time for the program to read the market before the first RFR. */
  leadIn: 700,
  /** The lead-in of a run over FIX, counted from the end of the feed's start of day. */
  afterStartOfDay: 1100,
  betweenScenarios: 100,
  /** Between slices of the reference program's play, so that the firm's requests are served meanwhile. */
  betweenSlices: 1,
  /**
   * Time for the program to read a later round's markets. A broker instead gets half the period of the alert
   * `orderSplitting`, so that the same client order in three rounds cannot look like one order that was split.
   */
  afterNewPrices: 500,
} as const;

/** A step that is later than this delays the scheduled steps after it by as much, so that a stall causes no burst. */
const MAX_SLIP_MS = 50;

/** The state of the scenario that is being played. */
interface ScenarioState {
  readonly names: NamedSteps;
  readonly gradedByStep: Map<ScenarioStep, AuctionOrInstruction>;
  /** Steps whose time is known, soonest first. */
  readonly due: { at: Micros; readonly step: ScenarioStep }[];
  /** Steps whose time is not yet known, because the auction or fault that their `after` names has not happened. */
  waiting: readonly ScenarioStep[];
}

/** The work that goes on beside a run. */
export interface Background {
  /** True during a warm-up, or while a checkpoint is being graded. No scenario starts meanwhile. */
  isBusy(): boolean;
  /** Returns the job worker, but only if slow work on this thread would delay another session's auctions. */
  worker(): JobWorker | undefined;
}

export class ScenarioRunner {
  private instructions = 0;
  /** The reference program of the current round. */
  private reference: ReferencePlayer | undefined;

  constructor(
    private readonly session: Session,
    private readonly history: History,
    private readonly recorder: EventRecorder,
    private readonly faults: FaultInjector,
    private readonly background: Background,
  ) {}

  *play(plan: Plan): Wait {
    const { rounds, window } = plan.setup.options;
    const { pillar } = this.history;
    // The feed wakes the run when its start of day is complete.
    if (pillar) yield* this.waitUntil(() => (pillar.dayStartedAt === null ? Number.POSITIVE_INFINITY : 0));
    yield* this.pause(pillar ? PAUSE_MS.afterStartOfDay : PAUSE_MS.leadIn);
    yield* this.untilReady();
    for (let round = 1; round <= rounds; round++) yield* this.playRound(plan, round);
    yield* this.waitUntil(() => Math.max(this.stragglersAt(), this.retriesAt()));
    // Auctions that the firm started without an instruction may still be running.
    const latest = this.session.now() + toMicros(window.max);
    yield* this.waitUntil(() => (this.session.exchange.runningAuctions.size > 0 ? latest : 0));
    if (pillar) yield* this.awaitLogon(pillar);
    if (needsStream(plan.setup)) yield* this.askForPositions();
  }

  stop(): void {
    this.reference?.close();
    this.reference = undefined;
  }

  private *playRound(plan: Plan, round: number): Wait {
    const { session, history } = this;
    history.round = round;
    const script = round === 1 ? plan.first : plan.next(round, positionsOf(history));
    for (const step of script.opening) sendMarketStep(session, step, new Map());
    this.reference = hasResponses(history.setup) ? this.openReference(script) : undefined;
    if (round > 1) {
      const isBroker = script.scenarios.some(({ steps }) => steps.some(({ instruct }) => instruct));
      yield* this.pause(isBroker ? session.settings.conduct.splittingWithinMs / 2 : PAUSE_MS.afterNewPrices);
    }
    for (const scenario of script.scenarios) {
      this.recorder.currentScenario = { scenario: scenario.id, scenarioNumber: history.scenariosPlayed + 1 };
      yield* this.playScenario(scenario);
      if (this.reference) {
        for (const _ of this.reference.play(scenario)) yield* this.pause(PAUSE_MS.betweenSlices);
        history.reference[round - 1] = this.reference.trading;
      }
      history.scenariosPlayed += 1;
      yield* this.pause(PAUSE_MS.betweenScenarios);
      yield* this.untilReady();
    }
    this.stop();
  }

  private openReference(file: ScenarioFile): ReferencePlayer {
    const worker = this.background.worker();
    return worker ? new WorkerReference(worker, file, this.history) : new Reference(file, this.history);
  }

  private *untilReady(): Wait {
    while (this.background.isBusy()) yield* this.pause(PAUSE_MS.betweenScenarios);
  }

  private *waitUntil(time: () => Micros): Wait {
    for (let until = time(); this.session.now() < until; until = time()) yield until;
  }

  private pause(ms: number): Wait {
    const until = this.session.now() + toMicros(ms);
    return this.waitUntil(() => until);
  }

  private deadlineAfter(from: Micros, ms: number): Micros {
    return allowedUntil(this.history, from, ms, this.session.now());
  }

  private *playScenario({ steps }: Scenario): Wait {
    const playing: ScenarioState = { names: new Map(), gradedByStep: new Map(), due: [], waiting: steps };
    const start = this.session.now();
    for (;;) {
      this.schedule(playing, start);
      const now = this.session.now();
      const [next] = playing.due;
      const until =
        next?.at ?? Math.max(...[...playing.gradedByStep.values()].map((graded) => this.waitEndsAt(graded)));
      if (now < until) yield until;
      else if (next === undefined) return;
      else {
        if (now - until > toMicros(MAX_SLIP_MS)) for (const entry of playing.due) entry.at += now - until;
        playing.due.shift();
        this.perform(playing, next.step);
      }
    }
  }

  private schedule(playing: ScenarioState, start: Micros): void {
    if (playing.waiting.length === 0) return;
    const anchors = new Map<string | undefined, Micros>([[undefined, start]]);
    for (const [{ name }, graded] of playing.gradedByStep) {
      if (graded.fault?.triggered) anchors.set(AFTER_FAULT, graded.fault.triggered.at);
      const auction = this.auctionOf(graded);
      if (name === undefined || auction === undefined) continue;
      anchors.set(name, auction.at);
      playing.names.set(name, { auctionId: auction.id });
    }
    playing.waiting = playing.waiting.filter((step) => {
      const anchor = anchors.get(step.after);
      if (anchor !== undefined) playing.due.push({ at: anchor + toMicros(step.atMs ?? 0), step });
      return anchor === undefined;
    });
    playing.due.sort((first, second) => first.at - second.at);
  }

  private perform(playing: ScenarioState, step: ScenarioStep): void {
    let graded: AuctionOrInstruction | undefined;
    if (step.instruct) graded = this.instruct(step.instruct);
    else if (step.auction) graded = this.startAuction(step, step.auction, playing.names);
    else {
      sendMarketStep(this.session, step, playing.names);
      return;
    }
    this.history.done += 1;
    if (graded === undefined) return;
    playing.gradedByStep.set(step, graded);
    if (step.fault === undefined) return;
    graded.fault = { kind: step.fault, triggered: null, backAt: null, closedAt: null };
    this.history.faulted.push(graded.id);
  }

  private startAuction(
    step: ScenarioStep,
    pair: NonNullable<ScenarioStep["auction"]>,
    names: NamedSteps,
  ): AuctionLog | undefined {
    const outcome = sendAuctionStep(this.session, step, fitGuarantee(this.session, pair), names);
    if (outcome.status !== "accepted") {
      // The firm's own orders can change the market so that a step is refused.
      this.history.unstaged.push(failureOf(outcome).detail);
      return undefined;
    }
    const auction = present(auctionWithId(this.history, outcome.result.auctionId), "the auction that has just started");
    if (step.expect) auction.expected = expectedOf(step.expect, auction.terms);
    if (step.dropFrom) auction.droppedFrom = step.dropFrom;
    return auction;
  }

  private auctionOf(graded: AuctionOrInstruction): AuctionLog | undefined {
    return graded.kind === "auction" ? graded : auctionWithId(this.history, graded.started[0]);
  }

  private instruct(sent: NonNullable<ScenarioStep["instruct"]>): AuctionOrInstruction {
    const { session, history, recorder } = this;
    const id = `I${++this.instructions}`;
    session.catchUp();
    const at = session.exchange.now;
    const order = clientOrderOf(session, sent);
    const opening = tryBestGuarantee(session, order);
    const event = {
      type: "instruction",
      firm: history.setup.firm,
      instructionId: id,
      action: "submitPairedOrder",
    } as const;
    session.announce({ ...event, ...order, price: formatPrice(order.price) });
    const instruction: InstructionLog = {
      kind: "instruction",
      id,
      ...recorder.currentScenario,
      at,
      hiddenBy: history.awayIn,
      fault: null,
      order,
      ineligible: opening instanceof Refusal ? opening.code : null,
      sent: [],
      started: [],
      dealings: [],
    };
    recorder.instructed(instruction);
    return instruction;
  }

  /** When the scenario can stop waiting for this auction or instruction, given what has happened so far. */
  private waitEndsAt(graded: AuctionOrInstruction): Micros {
    const fault = graded.fault ? this.faultOverAt(graded, graded.fault) : 0;
    const auction = this.auctionOf(graded);
    if (auction) return Math.max(fault, auction.outcome ? 0 : deadline(auction.terms));
    const from = graded.kind === "instruction" ? countsFrom(this.history, graded) : null;
    return Math.max(fault, from === null ? 0 : this.deadlineAfter(from, ALLOWED_MS.submit));
  }

  private faultOverAt(graded: AuctionOrInstruction, fault: FaultLog): Micros {
    return isTriggered(fault) ? this.faults.overAt(fault) : graded.at + toMicros(STRAGGLER_MS);
  }

  private stragglersAt(): Micros {
    const { auctions, setup } = this.history;
    const last = Object.values(auctions).findLast(({ terms, sent }) => terms.firm !== setup.firm && sent.length === 0);
    return last ? last.at + toMicros(STRAGGLER_MS) : 0;
  }

  private retriesAt(): Micros {
    const awaited = faultsOf(this.history).flatMap(({ kind, graded, triggered }) =>
      kind === "lostAnswer" && triggered && graded.sent.at(-1)?.number === triggered.sent.number
        ? triggered.at + toMicros(RETRY_WATCH_MS)
        : [],
    );
    return Math.max(0, ...awaited);
  }

  /** If the firm is between two FIX connections when the last scenario ends, gives it the usual time to log on. */
  private awaitLogon(pillar: PillarLog): Wait {
    const from = this.session.now();
    const isWaiting = (): boolean => !pillar.isLoggedOn && this.history.awayIn === null;
    return this.waitUntil(() => (isWaiting() ? this.deadlineAfter(from, ALLOWED_MS.reconnect) : 0));
  }

  private *askForPositions(): Wait {
    const { session, history } = this;
    const instructionId = `I${++this.instructions}`;
    session.catchUp();
    session.announce({ type: "instruction", firm: history.setup.firm, instructionId, action: "reportPositions" });
    const askedAt = session.exchange.now;
    history.positions = { askedAt, answer: null };
    yield* this.waitUntil(() => (history.positions?.answer ? 0 : this.deadlineAfter(askedAt, ALLOWED_MS.positions)));
  }
}
