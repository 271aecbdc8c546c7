// Plays the scenarios. It has no timer of its own: it yields the time at which it next has something to do, and
// may be resumed sooner, whenever the firm has acted. So it runs the same on any clock.
import { WINDOW_MS } from "../contract/certification.js";
import { AFTER_FAULT, type Scenario, type Step } from "../contract/certification-scenarios.js";
import { deadline } from "../engine/auction/auction.js";
import { Refusal } from "../engine/market/refusal.js";
import { formatPrice, type Micros } from "../engine/market/units.js";
import { whyNot } from "../gateway/outcome.js";
import { toMicros } from "../sessions/clock.js";
import type { Session } from "../sessions/session.js";
import type { EventRecorder } from "./event-recorder.js";
import {
  ALLOWED_MS,
  countsFrom,
  type FaultLog,
  type History,
  openOutage,
  RETRY_WATCH_MS,
  STRAGGLER_MS,
  type Subject,
  stalledMs,
} from "./history.js";
import { clientOrderOf, type Names, sendAuctionStep, sendMarketStep, tryBestGuarantee } from "./house-steps.js";

type Wait = Generator<Micros, void, void>;

const PAUSE_MS = {
  /** For the program to read the market before the first RFR. */
  leadIn: 700,
  betweenScenarios: 100,
  /** For a retry, and so that a program that is busy with one is not late for the next scenario. */
  afterLostAnswer: 2500,
  afterRetryAfter: 1000,
  /** For a replay. */
  afterReconnect: 750,
} as const;

/** A step that is later than this takes all after it along, so that our stall makes no burst. */
const SLIP_MS = 50;

/** One scenario, as it is being played. */
interface Playing {
  readonly names: Names;
  readonly subjects: Map<Step, Subject>;
  /** Steps whose time is known, soonest first. */
  readonly due: { at: Micros; readonly step: Step }[];
  /** Steps that wait for what they are `after`. */
  waiting: readonly Step[];
}

export class ScenarioRunner {
  /** Auctions started and client orders handed out. */
  done = 0;
  private instructions = 0;

  constructor(
    private readonly session: Session,
    private readonly history: History,
    private readonly recorder: EventRecorder,
  ) {}

  *play(scenarios: readonly Scenario[]): Wait {
    yield* this.pause(PAUSE_MS.leadIn);
    for (const scenario of scenarios) {
      this.recorder.scenario = scenario.id;
      yield* this.playScenario(scenario);
      this.history.playedScenarios.add(scenario.id);
      yield* this.pause(PAUSE_MS.betweenScenarios);
    }
    yield* this.waitUntil(() => Math.max(this.stragglersAt(), this.retriesAt()));
    // Auctions that the firm started of its own accord may still run.
    const latest = this.session.now() + toMicros(WINDOW_MS.max);
    yield* this.waitUntil(() => (this.session.exchange.runningAuctions.size > 0 ? latest : 0));
    yield* this.askForPositions();
  }

  private *waitUntil(time: () => Micros): Wait {
    for (let until = time(); this.session.now() < until; until = time()) yield until;
  }

  private pause(ms: number): Wait {
    const until = this.session.now() + toMicros(ms);
    return this.waitUntil(() => until);
  }

  /** The end of `ms` of the firm's own time: our stalls are added, up to as much again. */
  private allow(from: Micros, ms: number): Micros {
    return from + toMicros(ms + Math.min(ms, stalledMs(this.history, from, this.session.now())));
  }

  private *playScenario({ steps }: Scenario): Wait {
    const playing: Playing = { names: new Map(), subjects: new Map(), due: [], waiting: steps };
    const start = this.session.now();
    for (;;) {
      this.schedule(playing, start);
      const now = this.session.now();
      const [next] = playing.due;
      const until = next?.at ?? Math.max(...[...playing.subjects.values()].map((subject) => this.settledAt(subject)));
      if (now < until) yield until;
      else if (next === undefined) return;
      else {
        if (now - until > toMicros(SLIP_MS)) for (const entry of playing.due) entry.at += now - until;
        playing.due.shift();
        this.perform(playing, next.step);
      }
    }
  }

  private schedule(playing: Playing, start: Micros): void {
    if (playing.waiting.length === 0) return;
    const anchors = new Map<string | undefined, Micros>([[undefined, start]]);
    for (const [{ name }, subject] of playing.subjects) {
      if (subject.fault?.triggered) anchors.set(AFTER_FAULT, subject.fault.triggered.at);
      const auction = subject.kind === "auction" ? subject : subject.started[0];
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

  private perform(playing: Playing, step: Step): void {
    let subject: Subject | undefined;
    if (step.instruct) subject = this.instruct(step.instruct);
    else if (step.auction) {
      // The firm's own orders can change the market so that a step is refused.
      const outcome = sendAuctionStep(this.session, step, step.auction, playing.names);
      if (outcome.status === "accepted") subject = this.recorder.auctionStarted(outcome.result.auctionId, step.expect);
      else this.history.unstaged.push(whyNot(outcome).detail);
    } else {
      sendMarketStep(this.session, step, playing.names);
      return;
    }
    this.done += 1;
    if (subject === undefined) return;
    playing.subjects.set(step, subject);
    if (step.fault === undefined) return;
    subject.fault = { kind: step.fault, subject, triggered: null, backAt: null };
    this.history.faults.push(subject.fault);
  }

  private instruct(sent: NonNullable<Step["instruct"]>): Subject {
    const { session, history, recorder } = this;
    const id = `I${++this.instructions}`;
    session.catchUp();
    const at = session.exchange.now;
    const order = clientOrderOf(session, sent);
    const opening = tryBestGuarantee(session, order);
    const event = {
      type: "instruction",
      firm: history.firm,
      instructionId: id,
      action: "submitPairedOrder",
    } as const;
    session.announce({ ...event, ...order, price: formatPrice(order.price) });
    const subject: Subject = {
      kind: "instruction",
      id,
      scenario: recorder.scenario,
      at,
      hiddenBy: openOutage(history),
      fault: null,
      order,
      ineligible: opening instanceof Refusal ? opening.code : null,
      sent: [],
      started: [],
    };
    history.instructions.push(subject);
    return subject;
  }

  /** When there is nothing more to wait for, as things stand. */
  private settledAt(subject: Subject): Micros {
    const fault = subject.fault ? this.faultOverAt(subject.fault) : 0;
    const auction = subject.kind === "auction" ? subject : subject.started[0];
    if (auction) return Math.max(fault, auction.outcome ? 0 : deadline(auction.terms));
    const from = subject.kind === "instruction" ? countsFrom(subject) : null;
    return Math.max(fault, from === null ? 0 : this.allow(from, ALLOWED_MS.submit));
  }

  private faultOverAt({ kind, subject, triggered, backAt }: FaultLog): Micros {
    if (triggered === null) return subject.at + toMicros(STRAGGLER_MS);
    if (kind === "lostAnswer") return triggered.at + toMicros(PAUSE_MS.afterLostAnswer);
    if (kind === "throttle") return triggered.endsAt + toMicros(PAUSE_MS.afterRetryAfter);
    return backAt === null
      ? this.allow(triggered.endsAt, ALLOWED_MS.reconnect)
      : backAt + toMicros(PAUSE_MS.afterReconnect);
  }

  private stragglersAt(): Micros {
    const { auctions, firm } = this.history;
    const last = [...auctions.values()].findLast(({ terms, sent }) => terms.firm !== firm && sent.length === 0);
    return last ? last.at + toMicros(STRAGGLER_MS) : 0;
  }

  private retriesAt(): Micros {
    const awaited = this.history.faults.flatMap(({ kind, subject, triggered }) =>
      kind === "lostAnswer" && triggered && subject.sent.at(-1) === triggered.sent
        ? triggered.at + toMicros(RETRY_WATCH_MS)
        : [],
    );
    return Math.max(0, ...awaited);
  }

  private *askForPositions(): Wait {
    const { session, history } = this;
    const instructionId = `I${++this.instructions}`;
    session.catchUp();
    session.announce({ type: "instruction", firm: history.firm, instructionId, action: "reportPositions" });
    const askedAt = session.exchange.now;
    history.positions = { askedAt, answer: null };
    yield* this.waitUntil(() => (history.positions?.answer ? 0 : this.allow(askedAt, ALLOWED_MS.positions)));
  }
}
