import type { PositionsReport, Report } from "../contract/certification.js";
import { canonicalId } from "../contract/parse.js";
import { Problem } from "../contract/problem.js";
import type { Changes } from "../engine/events.js";
import type { Micros } from "../engine/market/units.js";
import type { Feeds } from "../feed/feeds.js";
import type { Observation, RequestHead, StampedRequest, Watcher } from "../gateway/watcher.js";
import { Alarm } from "../sessions/clock.js";
import type { Session } from "../sessions/session.js";
import { ALL } from "../store/keys.js";
import type { Archive } from "./archive.js";
import { EventRecorder } from "./event-recorder.js";
import type { FaultInjector } from "./fault-injector.js";
import { buildReport, cutOff } from "./grading/report.js";
import { type Ending, emptyHistory, type History, type Holding } from "./history.js";
import { book, holdingsIn } from "./history-queries.js";
import { HttpFaults } from "./http-faults.js";
import { lastRound, withEarlierFailures } from "./last-round.js";
import { PillarWatcher } from "./pillar/pillar-watcher.js";
import { RefusalRecorder } from "./pillar/refusal-recorder.js";
import type { Plan } from "./plan.js";
import { RequestRecorder } from "./request-recorder.js";
import { ScenarioRunner } from "./scenario-runner.js";
import { StallWatch } from "./stall-watch.js";

/** A run stops at either, which bounds what a program in a loop can make it remember. */
const MAX_REQUESTS_PER_ROUND = 200_000;
const MAX_RECORDED = 1_000_000;

/** The report that stands if the run is cut off, and how many scenarios it covers. */
interface Checkpoint {
  readonly played: number;
  readonly report: Report;
  /** From the end of the first round of several, what the firm is shown until the next checkpoint. */
  readonly shown: Report | undefined;
}

interface Running {
  readonly name: "running";
  /** Yields the time at which it next has something to do. */
  readonly script: Generator<Micros, void, void>;
  /** On a manual clock there are no stalls. */
  readonly stallWatch: StallWatch | undefined;
  readonly releaseSession: () => void;
  checkpoint: Checkpoint;
  nextDue: Micros;
}

/** A run waits until the firm connects. It can be finished from either of the other states. */
type State = { readonly name: "waiting" } | Running | { readonly name: "finished" };

/** One certification, from before the firm connects until its report is on disk. The gateway shows it each request. */
export class Run implements Watcher {
  readonly history: History;
  /** Only in a run over FIX and the feed. */
  readonly fix: PillarWatcher | undefined;
  private state: State = { name: "waiting" };
  private readonly events: EventRecorder;
  private readonly requests: RequestRecorder;
  private readonly faults: FaultInjector;
  private readonly runner: ScenarioRunner;
  private readonly alarm: Alarm;
  /** Requests that leave a trace, as a plain read does not, and the round in which they came. */
  private remembered = { round: 1, requests: 0 };

  constructor(
    readonly session: Session,
    readonly plan: Plan,
    private readonly archive: Archive,
    feeds: Feeds,
  ) {
    this.history = emptyHistory(session.id, session.row.createdAt, plan.setup);
    this.events = new EventRecorder(session, this.history);
    this.requests = new RequestRecorder(session, this.history, this.events);
    const refusals = new RefusalRecorder(this.history, this.requests, this.events);
    this.fix = plan.feed && new PillarWatcher(session, this.history, { feeds, setting: plan.feed }, refusals, this);
    this.faults = this.fix?.faults ?? new HttpFaults(session, this.history);
    this.runner = new ScenarioRunner(session, this.history, this.events, this.faults);
    this.alarm = new Alarm(
      () => session.now(),
      () => this.wake(),
    );
    session.publisher.signals.on("subscribed", this.onSubscribed);
  }

  get isRunning(): boolean {
    return this.state.name === "running";
  }

  get isWaiting(): boolean {
    return this.state.name === "waiting";
  }

  /** When the scenarios next have something to do. */
  get nextDue(): Micros {
    return this.state.name === "running" ? this.state.nextDue : Number.POSITIVE_INFINITY;
  }

  /**
   * The report as it stands, which keeps the seed and the scenarios to itself. After the first round of several, it
   * is that of the last whole round.
   */
  report(): Report {
    const shown = this.state.name === "running" ? this.state.checkpoint.shown : undefined;
    return shown ? { ...shown, progress: { ...shown.progress, done: this.history.done } } : this.grade(null);
  }

  /** Does all that is due. The alarm calls it in real time; on a manual clock, whoever moves the clock does. */
  wake(): void {
    this.whileRunning((state) => {
      state.stallWatch?.look();
      this.faults.runDue();
      const step = state.script.next();
      if (step.done) this.finish("completed", "");
      else this.sleepUntil(state, Math.min(step.value, this.faults.nextDue));
    });
  }

  /** The firm has opened a stream, or logged on. */
  connected(): void {
    if (this.isWaiting && !this.session.retired && (this.fix?.isConnected ?? true)) this.begin();
    this.wake();
  }

  arrived(head: RequestHead): void {
    if (!this.isGraded(head)) return;
    this.history.requests += 1;
    if (head.operation === "listPositions") this.history.readPositionsAt = this.session.now();
    const { pillar } = this.history;
    if (pillar && ["listAuctions", "getAuction"].includes(head.operation)) pillar.hasReadAuctions = true;
  }

  intercept(request: StampedRequest): Problem | undefined {
    const refusal = this.state.name === "finished" ? undefined : this.fix?.refuseOtherDoors(request);
    if (refusal) return refusal;
    return this.isGraded(request.head) ? this.faults.intercept(request, this.requests.subjectOf(request)) : undefined;
  }

  observe(observation: Observation): "deliver" | "lose" {
    const { head, command, outcome } = observation;
    let delivery: "deliver" | "lose" = "deliver";
    if (!this.isGraded(head)) return delivery;
    this.whileRunning(() => {
      const answer = this.requests.record(observation);
      if (answer) delivery = this.faults.trigger(observation, answer.subject, answer.sent);
      const isMalformed = outcome.status === "rejected" && outcome.problem.code === "INVALID_REQUEST";
      if (command || answer || isMalformed) this.countRequest();
    });
    this.wake();
    return delivery;
  }

  /** The first report counts, and ends the run. */
  takePositions({ positions }: PositionsReport, at: Micros): void {
    const { session, history } = this;
    if (!this.isRunning || history.positions === null) throw notAsked();
    session.flush();
    const holdings = positions.map(({ instrument, quantity }) => ({ series: canonicalId(instrument), quantity }));
    history.positions.answer = { at, reported: holdingsIn(book(new Map(), holdings)), actual: this.storedPositions() };
    this.wake();
  }

  finish(reason: Exclude<Ending["reason"], "cutOff">, detail: string): void {
    if (this.state.name === "finished") return;
    const ending = { at: this.session.now(), reason, detail };
    const report = this.grade(ending);
    this.history.ending = ending;
    this.conclude(report, this.history);
  }

  private grade(ending: Ending | null, part = (whole: History): History => whole): Report {
    const { session, history, state } = this;
    if (state.name === "running") state.stallWatch?.look();
    Object.assign(history, this.archive.alerts(session, history.setup.firm));
    return buildReport({ ...part(history), ending });
  }

  private storedPositions(): Holding[] {
    const { store, key } = this.session;
    const rows = store.positions.list(key, this.history.setup.firm, { firm: "", series: "" }, ALL);
    return rows.map(({ series, bought, sold }) => ({ series, quantity: bought - sold }));
  }

  countRequest(): void {
    const { round } = this.history;
    if (this.remembered.round !== round) this.remembered = { round, requests: 0 };
    if (++this.remembered.requests >= MAX_REQUESTS_PER_ROUND)
      this.finish(
        "interrupted",
        `The run was stopped after ${MAX_REQUESTS_PER_ROUND} requests from the firm in one round.`,
      );
    else if (this.requests.recorded >= MAX_RECORDED)
      this.finish("interrupted", `The run was stopped after ${MAX_RECORDED} responses, pairs and faulty requests.`);
  }

  /** Reading the report is not part of what is graded. */
  private isGraded({ operation }: RequestHead): boolean {
    return this.isRunning && operation !== "getReport";
  }

  /** A history with a hole in it must give no verdict, so any error in `act` cuts the run off. */
  private whileRunning(act: (state: Running) => void): void {
    const { state, session } = this;
    if (state.name !== "running") return;
    // The session is deleted, or the server is stopping and its next start will find this run unfinished.
    if (session.retired) {
      this.stop();
      return;
    }
    try {
      act(state);
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.session.logError(error, "could not go on with its certification");
    this.cutOff("The sandbox failed during the run. Its log has the cause.");
  }

  /** It is called in the middle of a command, where the run must not be concluded. */
  private readonly onExecuted = (changes: Changes): void => {
    try {
      this.events.executed(changes);
    } catch (error) {
      queueMicrotask(() => this.fail(error));
    }
  };

  private readonly onSubscribed = (): void => {
    this.whileRunning(() => this.faults.noteNewStream());
    this.connected();
  };

  private readonly onPublished: EventRecorder["published"] = (events, writtenAt) => {
    this.whileRunning(() => {
      if (!this.fix) this.events.published(events, writtenAt);
      this.faults.noteEvents();
    });
    this.wake();
  };

  private readonly onUnsubscribed = (): void => this.wake();

  private readonly onReverted = (): void => this.cutOff("The sandbox could not write to its database.");

  private begin(): void {
    const { session, history } = this;
    history.startedAt = session.now();
    history.openingPositions = this.storedPositions();
    this.events.begin();
    const { signals } = session.publisher;
    signals.on("executed", this.onExecuted);
    signals.on("published", this.onPublished).on("reverted", this.onReverted).on("unsubscribed", this.onUnsubscribed);
    const isRealTime = session.settings.clock === "realtime";
    this.state = {
      name: "running",
      script: this.runner.play(this.plan),
      checkpoint: this.saveCheckpoint(),
      stallWatch: isRealTime ? new StallWatch(history.stalls, () => session.now()) : undefined,
      releaseSession: session.hold(),
      nextDue: history.startedAt,
    };
    try {
      this.fix?.startDay();
    } catch (error) {
      if (error instanceof Problem) this.finish("interrupted", `The feed could not start. ${error.message}`);
      else this.fail(error);
    }
  }

  private sleepUntil(state: Running, time: Micros): void {
    state.nextDue = time;
    if (this.session.settings.clock === "realtime") this.alarm.set(time);
    // Between scenarios no auction runs, so grading takes none of the firm's time.
    const { round, scenariosPlayed, setup } = this.history;
    const isDue = round === 1 || scenariosPlayed === round * setup.scenarios.length;
    if (isDue && state.checkpoint.played !== scenariosPlayed) state.checkpoint = this.saveCheckpoint(state.checkpoint);
  }

  private saveCheckpoint(last?: Checkpoint): Checkpoint {
    const { scenariosPlayed: played, round, setup } = this.history;
    const graded = (ending: Ending | null, earlier: Report | undefined): Report =>
      round > 1 && earlier ? withEarlierFailures(this.grade(ending, lastRound), earlier, round) : this.grade(ending);
    const report = graded({ at: this.session.now(), reason: "cutOff", detail: "" }, last?.report);
    this.archive.checkpoint(this.session, report);
    const isLong = setup.options.rounds > 1 && played >= setup.scenarios.length;
    return { played, report, shown: isLong ? graded(null, last?.shown) : undefined };
  }

  /** Grades nothing more, since whatever went wrong could go wrong again. */
  private cutOff(why: string): void {
    if (this.state.name === "running") this.conclude(cutOff(this.state.checkpoint.report, why));
  }

  private conclude(report: Report, history?: History): void {
    this.stop();
    void this.archive.conclude(this.session, report, history);
  }

  /** Stops the timers and lets go of the session, and stores nothing. */
  private stop(): void {
    const { state } = this;
    this.state = { name: "finished" };
    const { signals } = this.session.publisher;
    signals.off("subscribed", this.onSubscribed).off("unsubscribed", this.onUnsubscribed);
    signals.off("executed", this.onExecuted).off("published", this.onPublished).off("reverted", this.onReverted);
    this.fix?.stop();
    if (state.name !== "running") return;
    this.alarm.set(Number.POSITIVE_INFINITY);
    state.stallWatch?.stop();
    this.runner.stop();
    this.faults.stop();
    state.releaseSession();
  }
}

export function notAsked(): Problem {
  const detail = "Positions are taken once, after the instruction reportPositions and before the certification ends.";
  return new Problem("NOT_EXPECTED", detail);
}
