import type { PositionsReport, Report } from "../contract/certification.js";
import { canonicalId } from "../contract/parse.js";
import { Problem } from "../contract/problem.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import type { Micros } from "../engine/market/units.js";
import { Alarm, toMicros } from "../sessions/clock.js";
import type { Session } from "../sessions/session.js";
import { ALL } from "../store/keys.js";
import type { Archive } from "./archive.js";
import { Director } from "./director.js";
import { buildReport, cutOff } from "./grading/report.js";
import { type Ending, type FaultLog, History, OUTAGE_MS, openOutage, RETRY_AFTER_SECONDS } from "./history.js";
import type { Plan } from "./plan.js";
import { type FirmRequest, Recorder } from "./recorder.js";
import { StallWatch } from "./stall-watch.js";

/** A run stops here, which bounds what a program in a loop can make it remember. */
const MOST_REQUESTS = 200_000;

const RETRY_AFTER = { retryAfterSeconds: RETRY_AFTER_SECONDS };

/** One certification, from before the firm connects until its report is on disk. */
export class Run {
  readonly history: History;
  /** When the director next has something to do. */
  nextDue: Micros = Number.POSITIVE_INFINITY;
  private finished = false;
  private readonly recorder: Recorder;
  private readonly director: Director;
  private readonly alarm: Alarm;
  private script: Generator<Micros, void, void> | undefined;
  private stallWatch: StallWatch | undefined;
  private releaseSession: (() => void) | undefined;
  /** What stands if the run is cut off, and how many scenarios it covers. */
  private checkpoint: { readonly played: number; readonly report: Report } | undefined;
  /** Requests that leave a trace, as a plain read does not. */
  private remembered = 0;
  /** The request that is being turned away with a 429. */
  private throttled: FirmRequest | undefined;

  constructor(
    readonly session: Session,
    readonly plan: Plan,
    private readonly archive: Archive,
  ) {
    this.history = new History(plan.firm, plan.budgetMs);
    this.recorder = new Recorder(session, this.history);
    this.director = new Director(session, this.history, this.recorder);
    this.alarm = new Alarm(
      () => session.now(),
      () => this.wake(),
    );
    session.signals.on("subscribed", this.onSubscribed);
  }

  get isRunning(): boolean {
    return this.script !== undefined;
  }

  /** The report as it stands. Until the run has ended, it keeps the seed and the scenarios to itself. */
  report(ending: Ending | null = null): Report {
    const { session, plan, history } = this;
    this.stallWatch?.look();
    const facts = { id: session.id, createdAt: session.row.createdAt, done: this.director.done };
    return buildReport(plan, { ...history, ending }, { ...facts, ...this.archive.alerts(session, plan.firm) });
  }

  /** Does all that is due. The alarm calls it in real time; on a manual clock, whoever moves the clock does. */
  wake(): void {
    if (this.script === undefined) return;
    // The server is stopping. Its next start will find this run unfinished.
    if (this.session.retired) {
      this.halt();
      return;
    }
    try {
      this.stallWatch?.look();
      const step = this.script.next();
      if (step.done) this.finish("completed", "");
      else this.sleepUntil(step.value);
    } catch (error) {
      this.session.services.telemetry.error(error, `Certification ${this.session.id} could not go on`);
      this.abandon("The sandbox failed during the run. Its log has the cause.");
    }
  }

  /** Throws while an outage lasts. */
  admitStream(): void {
    if (this.inOutage()) throw new Problem("SERVICE_UNAVAILABLE", "The stream is down. Try again.", RETRY_AFTER);
  }

  /** Throws if this is the request that is to be throttled. */
  admit(request: FirmRequest): void {
    if (this.armedFault(request)?.kind !== "throttle" || this.throttled) return;
    this.throttled = request;
    throw new Problem("RATE_LIMITED", `Too many requests. Try again in ${RETRY_AFTER_SECONDS} s.`, RETRY_AFTER);
  }

  /** Sees an answer just before it is sent, and says whether to send it. */
  observe(request: FirmRequest, status: number, json: unknown): "send" | "drop" {
    const armed = this.armedFault(request);
    const sent = this.recorder.answered(request, status, json)?.sent;
    const strikes = armed?.kind === "throttle" ? request === this.throttled : status === 201;
    if (request === this.throttled) this.throttled = undefined;
    if (armed && sent && strikes) {
      const at = this.session.now();
      const lasts = { outage: OUTAGE_MS, throttle: RETRY_AFTER_SECONDS * 1000, lostAnswer: 0 }[armed.kind];
      armed.struck = { at, endsAt: at + toMicros(lasts), sent };
      this.closeStreams();
    }
    this.history.requests += 1;
    if (status === 400 || !request.route.startsWith("GET ")) this.remembered += 1;
    if (this.remembered < MOST_REQUESTS) this.wake();
    else this.finish("interrupted", `The run was stopped after ${MOST_REQUESTS} requests from the firm.`);
    return armed?.kind === "lostAnswer" && armed.struck ? "drop" : "send";
  }

  /** The first report counts, and ends the run. */
  takePositions({ positions }: PositionsReport, at: Micros): void {
    const { session, history } = this;
    if (!this.isRunning || history.positions === null) throw notAsked();
    session.sync();
    const reported = new Map<string, number>();
    for (const { instrument, quantity } of positions) {
      const id = canonicalId(instrument);
      reported.set(id, (reported.get(id) ?? 0) + quantity);
    }
    const rows = session.store.positions.list(session.key, history.firm, { firm: "", series: "" }, ALL);
    const actual = new Map(rows.map(({ series, bought, sold }) => [series, bought - sold]));
    history.positions.answer = { at, reported, actual };
    this.wake();
  }

  finish(reason: Exclude<Ending["reason"], "cutOff">, detail: string): void {
    if (this.finished) return;
    this.conclude(this.report({ at: this.session.now(), reason, detail }));
  }

  /** Grades nothing more, since whatever went wrong could go wrong again. */
  private abandon(why: string): void {
    if (this.checkpoint) this.conclude(cutOff(this.checkpoint.report, why));
    else this.halt();
  }

  private conclude(report: Report): void {
    this.finished = true;
    this.halt();
    void this.archive.conclude(this.session, report);
  }

  /** Stops the timers and lets go of the session, and stores nothing. */
  private halt(): void {
    this.script = undefined;
    this.nextDue = Number.POSITIVE_INFINITY;
    this.alarm.set(this.nextDue);
    this.stallWatch?.stop();
    this.stallWatch = undefined;
    const { signals } = this.session;
    signals.off("subscribed", this.onSubscribed).off("published", this.onPublished).off("reverted", this.onReverted);
    signals.off("unsubscribed", this.onLeft);
    this.releaseSession?.();
  }

  private readonly onSubscribed = (): void => {
    const outage = openOutage(this.history);
    if (this.history.startedAt === null) this.begin();
    // An upgrade that was admitted just before the outage began.
    else if (this.inOutage()) this.closeStreams();
    else if (outage) outage.backAt = this.session.now();
    this.wake();
  };

  private readonly onPublished: Recorder["published"] = (events, writtenAt) => {
    if (!this.session.retired) this.recorder.published(events, writtenAt);
    this.wake();
  };

  private readonly onLeft = (): void => this.wake();

  private readonly onReverted = (): void => this.abandon("The sandbox could not write to its database.");

  private begin(): void {
    const { session, history } = this;
    history.startedAt = session.now();
    this.releaseSession = session.hold();
    session.signals.on("published", this.onPublished).on("reverted", this.onReverted).on("unsubscribed", this.onLeft);
    if (session.settings.clock === "realtime") this.stallWatch = new StallWatch(history.stalls, () => session.now());
    this.script = this.director.play(this.plan.file.scenarios);
  }

  private sleepUntil(time: Micros): void {
    const { session, history } = this;
    this.nextDue = time;
    if (session.settings.clock === "realtime") this.alarm.set(time);
    const played = history.playedScenarios.size;
    if (this.checkpoint?.played === played) return;
    // Between scenarios no auction runs, so grading takes none of the firm's time.
    this.checkpoint = { played, report: this.report({ at: session.now(), reason: "cutOff", detail: "" }) };
    this.archive.checkpoint(session, this.checkpoint.report);
  }

  /** A fault waits only as long as its scenario lasts. */
  private armedFault(request: FirmRequest): FaultLog | undefined {
    const fault = this.history.faults.at(-1);
    if (fault === undefined || fault.struck || this.history.playedScenarios.has(fault.subject.scenario))
      return undefined;
    return this.recorder.subjectOf(request) === fault.subject ? fault : undefined;
  }

  private inOutage(): boolean {
    return this.session.now() < (openOutage(this.history)?.struck?.endsAt ?? 0);
  }

  private closeStreams(): void {
    if (!this.inOutage()) return;
    const reason = "Reconnect with after= the last seq that you handled.";
    for (const subscriber of this.session.subscribers) subscriber.close(CLOSE_CODES.tryAgainLater, reason);
  }
}

export function notAsked(): Problem {
  const detail = "Positions are taken once, after the instruction reportPositions and before the certification ends.";
  return new Problem("NOT_EXPECTED", detail);
}
