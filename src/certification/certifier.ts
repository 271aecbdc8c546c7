import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import type {
  CertificationCreated,
  PositionsReport,
  Report,
  ReportSummary,
  StopRequest,
} from "../contract/certification.js";
import type { CertificationRequest, RegradeRequest } from "../contract/certification-request.js";
import type { ScenarioFile } from "../contract/certification-scenarios.js";
import type { FeedSetting } from "../contract/feed.js";
import { DEFAULT_PAGE, type Page } from "../contract/lists.js";
import { invalid, Problem, quoted } from "../contract/problem.js";
import { present } from "../engine/assert.js";
import type { Micros } from "../engine/market/units.js";
import { openSession } from "../gateway/create-session.js";
import type { PageRequest } from "../read-models/page.js";
import { pageOf } from "../read-models/page.js";
import type { Registry } from "../sessions/registry.js";
import type { Session } from "../sessions/session.js";
import type { Settings } from "../sessions/settings.js";
import { Archive, summaryOf } from "./archive.js";
import type { Feature } from "./coverage.js";
import { cutOff } from "./grading/report.js";
import type { Setup } from "./history.js";
import { defineStrategies } from "./house-steps.js";
import { JOBS } from "./jobs/jobs.js";
import { JobWorker } from "./jobs/worker.js";
import type { Wires } from "./pillar/wires.js";
import { makePlan, type Plan, type ResolvedRequest, resolveRequest } from "./plan.js";
import { notAsked, Run } from "./run.js";

const MAX_REHEARSED_FILES = 1000;

/** Warms up the server's code before a run. The server supplies the implementation, because it needs the doors. */
export interface WarmUp {
  readonly isRunning: boolean;
  start(setup: Setup): void;
}

/** Creates a server's certifications, and finds their runs and reports. */
export class Certifier {
  private readonly archive: Archive;
  /** Each session's run. Null if the session is not a certification, or its run had finished when it was loaded. */
  private readonly runs = new WeakMap<Session, Run | null>();
  /** The features of recent scenario files, by session id, so that a reloaded session is not rehearsed again. */
  private readonly rehearsed = new Map<string, Feature[]>();
  private readonly worker = new JobWorker();

  constructor(
    private readonly registry: Registry,
    private readonly wires: Wires,
    private readonly warmUp?: WarmUp,
  ) {
    this.archive = new Archive(registry.services.store);
  }

  /** Concludes, as inconclusive, the runs that were in progress when the server last stopped. */
  recover(): void {
    for (const row of this.archive.table.running()) {
      const session = this.registry.get(row.session);
      const report = cutOff(JSON.parse(row.report), "The server was restarted during the run.");
      if (session) void this.archive.conclude(session, { report, packed: undefined });
    }
    this.registry.services.store.commits.commit();
  }

  close(): Promise<void> {
    return this.worker.close();
  }

  /** `address` is the client's IP address. Addresses take turns at FIX password work, so none can starve another. */
  async create(
    request: CertificationRequest,
    clock: Settings["clock"] = "realtime",
    address = "",
  ): Promise<CertificationCreated> {
    const { resolved, prepared } = await (this.isLive()
      ? this.worker.run("resolveRequest", request)
      : resolveRequest(request, this.registry.services.yields));
    const created = await this.createFromPlan(resolved, makePlan(resolved, prepared), request.pillar, clock, address);
    if ("features" in prepared) this.rehearsed.set(created.id, prepared.features);
    const [oldest = ""] = this.rehearsed.keys();
    if (this.rehearsed.size > MAX_REHEARSED_FILES) this.rehearsed.delete(oldest);
    return created;
  }

  /** Like `create`, for a request that is already resolved and planned. */
  async createFromPlan(
    resolved: ResolvedRequest,
    plan: Plan,
    pillar: CertificationRequest["pillar"],
    clock: Settings["clock"] = "realtime",
    address = "",
  ): Promise<CertificationCreated> {
    if (pillar === undefined) {
      const { session, token } = this.open(resolved, plan, clock);
      await session.committed();
      return { id: session.id, token };
    }
    const { feed, ...login } = pillar;
    let opened: { session: Session; token: string } | undefined;
    const fix = await this.wires.createLogin(login, address, (holder) => {
      this.claimFeed(feed, holder);
      opened = this.open(resolved, plan, clock);
      this.wires.feeds.reserve(opened.session, feed);
      return present(this.registry.callerIn(opened.session.key, plan.setup.firm), "the graded firm");
    });
    const { session, token } = present(opened, "the certification's session");
    return { id: session.id, token, fix };
  }

  /**
   * Returns the session's run, if it has one. A waiting run does not keep its session in memory, so after an eviction
   * it is rebuilt from its stored request.
   */
  runOf(session: Session): Run | null {
    let run = this.runs.get(session);
    if (run === undefined) {
      const request = this.archive.table.get(session.key)?.request;
      run = request ? this.newRun(session, this.planAgain(session, JSON.parse(request))) : null;
      this.runs.set(session, run);
    }
    return run;
  }

  /** True if any real-time session other than `besides` has a live auction, or a run that is past its lead-in. */
  isLive(besides?: Session): boolean {
    return this.registry.sessionsInMemory.some((session) => {
      if (session === besides || session.settings.clock !== "realtime") return false;
      const run = this.runs.get(session);
      return (run?.isRunning && run.history.done > 0) || session.hasLiveAuctions;
    });
  }

  reportOf(session: Session): Report {
    const report = this.read(session.key);
    if (report) return report;
    throw new Problem("NOT_FOUND", "This token's session is no certification. POST /v1/certifications makes one.");
  }

  find(id: string): Report {
    const row = this.registry.services.store.sessions.find(id);
    const report = row && this.read(row.key);
    if (report) return report;
    throw new Problem("NOT_FOUND", `This server has no certification ${quoted(id)}.`);
  }

  /** Returns the run's stored history as JSON text. */
  async historyOf(id: string): Promise<string> {
    return (await promisify(gunzip)(this.packedHistory(id))).toString();
  }

  async regrade(id: string, request: RegradeRequest): Promise<Report> {
    const packed = this.packedHistory(id);
    return this.isLive() ? this.worker.run("regrade", packed, request) : JOBS.regrade(packed, request);
  }

  reportPositions(session: Session, positions: PositionsReport, at: Micros): Promise<ReportSummary> {
    return this.end(session, (run) => {
      if (run === null) throw notAsked();
      run.takePositions(positions, at);
    });
  }

  stop(session: Session, { reason, detail }: StopRequest): Promise<ReportSummary> {
    const defaultDetail =
      reason === "programExited" ? "The program exited before the end." : "The run was interrupted.";
    return this.end(session, (run) => run?.finish(reason, detail || defaultDetail));
  }

  list({ after, limit = DEFAULT_PAGE }: PageRequest): Page<ReportSummary> {
    if (after !== undefined && !/^\d{1,15}$/.test(after))
      throw invalid("/after", `must be the next of an earlier page of this list, not ${quoted(after)}`);
    const rows = this.archive.table.list(Number(after ?? 0), limit + 1);
    const { items, next } = pageOf(rows, limit, ({ session }) => String(session));
    const summaries = items.map(({ session, status, summary }): ReportSummary => {
      const run = this.running(session, status);
      return run ? summaryOf(run.report()) : JSON.parse(summary);
    });
    return { items: summaries, next };
  }

  private open(resolved: ResolvedRequest, plan: Plan, clock: Settings["clock"]): { session: Session; token: string } {
    const { firm, seed, suite, options } = plan.setup;
    const settings = { name: `certification: ${suite}`, clock, seed, windowMs: options.window, firms: [firm] };
    const { session, firms } = openSession(this.registry, { ...settings, series: plan.first.series });
    defineStrategies(session, plan.first);
    const run = this.newRun(session, plan);
    this.runs.set(session, run);
    this.archive.open(session, run.report(), resolved);
    return { session, token: present(firms[0], "the graded firm").token };
  }

  private newRun(session: Session, plan: Plan): Run {
    const isRealTime = session.settings.clock === "realtime";
    const warmUp = isRealTime ? this.warmUp : undefined;
    warmUp?.start(plan.setup);
    return new Run(session, plan, this.archive, this.wires.feeds, {
      isBusy: () => warmUp?.isRunning ?? false,
      // A manual-clock run never uses the worker, because nothing in it may depend on how long a job takes.
      worker: () => (isRealTime && this.isLive(session) ? this.worker : undefined),
    });
  }

  private planAgain({ id }: Session, resolved: ResolvedRequest): Plan {
    const features = this.rehearsed.get(id);
    const file = "scenarios" in resolved.source && (resolved.source.scenarios as ScenarioFile);
    return makePlan(resolved, features && file ? { file, features } : undefined);
  }

  /** Returns the gzipped history. A run has none until it ends, nor if it was cut off or is from an old release. */
  private packedHistory(id: string): Buffer {
    const row = this.registry.services.store.sessions.find(id);
    const packed = row && this.archive.table.history(row.key);
    if (packed) return packed;
    const why =
      this.find(id).status === "finished"
        ? "it was cut off, or was run by a release that stored none"
        : "it has not finished";
    throw new Problem("NOT_FOUND", `The certification ${quoted(id)} has no history: ${why}.`);
  }

  /**
   * Throws a Problem unless a new run can use this feed's addresses. `holder` is the session whose FIX login the new
   * run takes over. If its run is still waiting, it can never begin, so it is ended and its feed is freed. That lets a
   * firm use the same addresses from run to run.
   */
  private claimFeed(feed: FeedSetting, holder: Session | undefined): void {
    const old = holder && this.runOf(holder);
    const superseded = old?.fix && old.isWaiting ? old : undefined;
    this.wires.feeds.check(feed, "/pillar/feed", superseded?.session);
    superseded?.finish("interrupted", "A later certification took its FIX login before it began.");
  }

  /** Calls `act`, which may end the session's run, and returns the report's summary once it is committed. */
  private async end(session: Session, act: (run: Run | null) => void): Promise<ReportSummary> {
    const run = this.runOf(session);
    const finished = run === null ? this.reportOf(session) : undefined;
    act(run);
    if (run?.concluded) await run.concluded;
    await session.committed();
    return summaryOf(finished ?? this.reportOf(session));
  }

  private read(key: number): Report | undefined {
    const row = this.archive.table.get(key);
    return row && (this.running(key, row.status)?.report() ?? JSON.parse(row.report));
  }

  private running(key: number, status: Report["status"]): Run | undefined {
    const session = status === "running" ? this.registry.get(key) : undefined;
    return (session && this.runs.get(session)) ?? undefined;
  }
}
