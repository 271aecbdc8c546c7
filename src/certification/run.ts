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
import { type Checkpoint, gradeCheckpoint } from "./grading/checkpoint.js";
import { buildReport, cutOff } from "./grading/report.js";
import { type Ending, emptyHistory, type History, type Holding } from "./history.js";
import { addToPositions, holdingsIn } from "./history-queries.js";
import { HttpFaults } from "./http-faults.js";
import { type Conclusion, JOBS } from "./jobs/jobs.js";
import { lastRound } from "./last-round.js";
import { PillarWatcher } from "./pillar/pillar-watcher.js";
import { RefusalRecorder } from "./pillar/refusal-recorder.js";
import type { Plan } from "./plan.js";
import { RequestRecorder } from "./request-recorder.js";
import { type Background, ScenarioRunner } from "./scenario-runner.js";
import { StallWatch } from "./stall-watch.js";

/** A run stops at either limit, so that a program in a loop cannot grow the history without bound. */
const MAX_REQUESTS_PER_ROUND = 200_000;
const MAX_RECORDED_ENTRIES = 1_000_000;

const SANDBOX_FAILED = "The sandbox failed during the run. Its log has the cause.";

interface Running {
  readonly name: "running";
  /** Plays the scenarios, and yields the time at which it next has something to do. */
  readonly script: Generator<Micros, void, void>;
  /** On a manual clock there are no stalls. */
  readonly stallWatch: StallWatch | undefined;
  readonly releaseSession: () => void;
  checkpoint: Checkpoint;
  /** How many scenarios the latest checkpoint covers. While `isGrading` is true, the job worker is still grading it. */
  played: number;
  isGrading: boolean;
  nextDue: Micros;
}

/** A run waits until the firm connects. It can be finished from either of the other states. */
type State =
  | { readonly name: "waiting" }
  | Running
  /** `shown` is the report that is served until the final one is stored. */
  | { readonly name: "finished"; readonly shown: Report | undefined };

/** One certification, from before the firm connects until its report is on disk. The gateway shows it each request. */
export class Run implements Watcher {
  readonly history: History;
  /** Only in a run over FIX and the feed. */
  readonly fix: PillarWatcher | undefined;
  /** Set if the job worker grades the finished run. Resolves once the final report has joined a commit. */
  concluded: Promise<void> | undefined;
  private state: State = { name: "waiting" };
  private readonly events: EventRecorder;
  private readonly requests: RequestRecorder;
  private readonly faults: FaultInjector;
  private readonly runner: ScenarioRunner;
  private readonly alarm: Alarm;
  /** The count toward `MAX_REQUESTS_PER_ROUND`. A valid read adds no entry to the history, and is not counted. */
  private roundCount = { round: 1, requests: 0 };

  constructor(
    readonly session: Session,
    readonly plan: Plan,
    private readonly archive: Archive,
    feeds: Feeds,
    private readonly background: Background,
  ) {
    this.history = emptyHistory(session.id, session.row.createdAt, plan.setup);
    this.events = new EventRecorder(session, this.history);
    this.requests = new RequestRecorder(session, this.history, this.events);
    const refusals = new RefusalRecorder(this.history, this.requests, this.events);
    this.fix = plan.feed && new PillarWatcher(session, this.history, { feeds, setting: plan.feed }, refusals, this);
    this.faults = this.fix?.faults ?? new HttpFaults(session, this.history);
    this.runner = new ScenarioRunner(session, this.history, this.events, this.faults, {
      isBusy: () => background.isBusy() || (this.state.name === "running" && this.state.isGrading),
      worker: () => background.worker(),
    });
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
   * Returns the report so far, which reveals neither the seed nor the scenarios. Grading would delay live auctions, so
   * while any run in real time this returns the last report graded. After the first round of several, it returns the
   * report of the last whole round.
   */
  report(): Report {
    const { state, session, history } = this;
    const grade = (): Report => buildReport({ ...this.upToDate(), ending: null });
    if (state.name === "running" && state.checkpoint.shown && !this.isPastFirstRound) {
      const isQuiet = session.exchange.runningAuctions.size === 0 && this.background.worker() === undefined;
      if (isQuiet) state.checkpoint = { ...state.checkpoint, shown: grade() };
    }
    const shown = state.name === "running" ? state.checkpoint.shown : state.name === "finished" && state.shown;
    return shown ? { ...shown, progress: { ...shown.progress, done: history.done } } : grade();
  }

  /** Does everything that is due. In real time the alarm calls it; on a manual clock, whoever moves the clock must. */
  wake(): void {
    this.whileRunning((state) => {
      state.stallWatch?.probe();
      this.faults.runDue();
      const next = state.script.next();
      if (next.done) this.finish("completed", "");
      else this.sleepUntil(state, Math.min(next.value, this.faults.nextDue));
    });
  }

  /** Called when the firm opens a stream or logs on. Begins the run if the firm has every connection that it needs. */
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
    return this.isGraded(request.head) ? this.faults.intercept(request, this.requests.gradedFor(request)) : undefined;
  }

  observe(observation: Observation): "deliver" | "lose" {
    const { head, command, outcome } = observation;
    let delivery: "deliver" | "lose" = "deliver";
    if (!this.isGraded(head)) return delivery;
    this.whileRunning(() => {
      const recorded = this.requests.record(observation);
      if (recorded) delivery = this.faults.trigger(observation, recorded.graded, recorded.sent);
      const isMalformed = outcome.status === "problem" && outcome.problem.code === "INVALID_REQUEST";
      if (command || recorded || isMalformed) this.countRequest();
    });
    this.wake();
    return delivery;
  }

  /** Takes the firm's report of its positions. The first report ends the run, so it cannot be corrected. */
  takePositions({ positions }: PositionsReport, at: Micros): void {
    const { session, history } = this;
    if (!this.isRunning || history.positions === null) throw notAsked();
    session.flush();
    const holdings = positions.map(({ instrument, quantity }) => ({ series: canonicalId(instrument), quantity }));
    history.positions.answer = {
      at,
      reported: holdingsIn(addToPositions(new Map(), holdings)),
      actual: this.storedPositions(),
    };
    this.wake();
  }

  finish(reason: Exclude<Ending["reason"], "cutOff">, detail: string): void {
    if (this.state.name === "finished") return;
    const { state, session } = this;
    const ending = { at: session.now(), reason, detail };
    const history = Object.assign(this.upToDate(), { ending });
    const worker = this.background.worker();
    if (worker && state.name === "running") {
      const concluded = worker.run("conclude", history);
      const release = session.hold();
      this.stop();
      this.concluded = concluded
        .catch((error: unknown): Conclusion => {
          if (!session.retired) session.logError(error, "could not grade its certification");
          return { report: cutOff(state.checkpoint.report, SANDBOX_FAILED), packed: undefined };
        })
        .then((conclusion) => void this.archive.conclude(session, conclusion))
        .finally(release);
    } else this.conclude(JOBS.conclude(history));
  }

  private upToDate(): History {
    const { session, history, state } = this;
    if (state.name === "running") state.stallWatch?.probe();
    return Object.assign(history, this.archive.alerts(session, history.setup.firm));
  }

  private storedPositions(): Holding[] {
    const { store, key } = this.session;
    const rows = store.positions.list(key, this.history.setup.firm, { firm: "", series: "" }, ALL);
    return rows.map(({ series, bought, sold }) => ({ series, quantity: bought - sold }));
  }

  countRequest(): void {
    const { round } = this.history;
    if (this.roundCount.round !== round) this.roundCount = { round, requests: 0 };
    if (++this.roundCount.requests >= MAX_REQUESTS_PER_ROUND)
      this.finish(
        "interrupted",
        `The run was stopped after ${MAX_REQUESTS_PER_ROUND} requests from the firm in one round.`,
      );
    else if (this.requests.recorded >= MAX_RECORDED_ENTRIES)
      this.finish(
        "interrupted",
        `The run was stopped after ${MAX_RECORDED_ENTRIES} responses, pairs and faulty requests.`,
      );
  }

  /** Reading the report is not part of what is graded. */
  private isGraded({ operation }: RequestHead): boolean {
    return this.isRunning && operation !== "getReport";
  }

  /** Calls `act` only during the run. An error cuts the run off, since an incomplete history must give no verdict. */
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
    this.cutOff(SANDBOX_FAILED);
  }

  /** This listener runs in the middle of a command, where the run must not be concluded, so a failure is deferred. */
  private readonly onExecuted = (changes: Changes): void => {
    try {
      this.events.executed(changes);
    } catch (error) {
      queueMicrotask(() => this.fail(error));
    }
  };

  private readonly onSubscribed = (): void => {
    this.whileRunning(() => this.faults.onStreamOpened());
    this.connected();
  };

  private readonly onPublished: EventRecorder["published"] = (events, writtenAt) => {
    this.whileRunning(() => {
      if (!this.fix) this.events.published(events, writtenAt);
      this.faults.onEventsPublished();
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
    const checkpoint = gradeCheckpoint(...this.checkpointArgs());
    this.archive.checkpoint(session, checkpoint.report);
    this.state = {
      name: "running",
      script: this.runner.play(this.plan),
      checkpoint,
      played: 0,
      isGrading: false,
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
    // Grade a checkpoint after each scenario of the first round, and after each later round. No auction runs between
    // scenarios, so grading takes none of the firm's time.
    const { round, scenariosPlayed, setup } = this.history;
    const isDue = round === 1 || scenariosPlayed === round * setup.scenarios.length;
    if (!isDue || state.played === scenariosPlayed || state.isGrading) return;
    state.played = scenariosPlayed;
    const worker = this.background.worker();
    const args = this.checkpointArgs(round > 1 ? state.checkpoint : undefined);
    const save = (checkpoint: Checkpoint): void => {
      state.isGrading = false;
      state.checkpoint = checkpoint;
      this.archive.checkpoint(this.session, checkpoint.report);
    };
    state.isGrading = true;
    if (worker === undefined) save(gradeCheckpoint(...args));
    else
      worker.run("checkpoint", ...args).then(
        (checkpoint) => this.whileRunning(() => save(checkpoint)),
        (error: unknown) => this.whileRunning(() => this.fail(error)),
      );
  }

  private checkpointArgs(earlier?: Checkpoint): Parameters<typeof gradeCheckpoint> {
    const history = this.upToDate();
    const isShown = this.isPastFirstRound || this.session.settings.clock === "realtime";
    return [earlier ? lastRound(history) : history, this.session.now(), isShown, earlier];
  }

  /** True from the end of the first round of several. */
  private get isPastFirstRound(): boolean {
    const { scenariosPlayed, setup } = this.history;
    return setup.options.rounds > 1 && scenariosPlayed >= setup.scenarios.length;
  }

  /** Ends the run with its last checkpoint. It grades nothing more, because whatever failed could fail again. */
  private cutOff(why: string): void {
    if (this.state.name === "running")
      this.conclude({ report: cutOff(this.state.checkpoint.report, why), packed: undefined });
  }

  private conclude(conclusion: Conclusion): void {
    this.stop();
    void this.archive.conclude(this.session, conclusion);
  }

  /** Stops the timers and listeners, and releases the session. It stores nothing. */
  private stop(): void {
    const { state } = this;
    this.state = { name: "finished", shown: state.name === "running" ? state.checkpoint.shown : undefined };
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
