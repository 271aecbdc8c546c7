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

const MAX_REHEARSED = 1000;

/** Gets the server's code ready for a run. The server supplies it, since it needs the doors. */
export interface WarmUp {
  readonly isRunning: boolean;
  start(setup: Setup): void;
}

/** A server's certifications. */
export class Certifier {
  private readonly archive: Archive;
  /** The runs by session: null for one that is no certification, or had finished when it was loaded. */
  private readonly runs = new WeakMap<Session, Run | null>();
  /** What the latest scenario files put to the test, by session id, so that none is rehearsed again when it is loaded. */
  private readonly rehearsed = new Map<string, Feature[]>();
  private readonly worker = new JobWorker();

  constructor(
    private readonly registry: Registry,
    private readonly wires: Wires,
    private readonly warmUp?: WarmUp,
  ) {
    this.archive = new Archive(registry.services.store);
  }

  /** Ends the runs that the last stop of the server cut off. */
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

  /** `address` is the asker's, so that passwords from one address cannot keep another's waiting. */
  async create(
    request: CertificationRequest,
    clock: Settings["clock"] = "realtime",
    address = "",
  ): Promise<CertificationCreated> {
    const { resolved, material } = await (this.isLive()
      ? this.worker.run("resolveRequest", request)
      : resolveRequest(request, this.registry.services.yields));
    const created = await this.stage(resolved, makePlan(resolved, material), request.pillar, clock, address);
    if ("features" in material) this.rehearsed.set(created.id, material.features);
    const [oldest = ""] = this.rehearsed.keys();
    if (this.rehearsed.size > MAX_REHEARSED) this.rehearsed.delete(oldest);
    return created;
  }

  /** The same, for a request that has been planned. */
  async stage(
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
      this.makeWayFor(feed, holder);
      opened = this.open(resolved, plan, clock);
      this.wires.feeds.reserve(opened.session, feed);
      return present(this.registry.callerIn(opened.session.key, plan.setup.firm), "the graded firm");
    });
    const { session, token } = present(opened, "the certification's session");
    return { id: session.id, token, fix };
  }

  /**
   * The session's run, if any. One that waits does not keep its session in memory, so it is made again
   * from its request when the session is next used.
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

  /** True while a real-time auction runs, or a real-time run is past its lead-in, in any session but `besides`. */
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

  /** As JSON. */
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
    const said = reason === "programExited" ? "The program exited before the end." : "The run was interrupted.";
    return this.end(session, (run) => run?.finish(reason, detail || said));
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
      // On a manual clock nothing may depend on how long a job takes.
      worker: () => (isRealTime && this.isLive(session) ? this.worker : undefined),
    });
  }

  private planAgain({ id }: Session, resolved: ResolvedRequest): Plan {
    const features = this.rehearsed.get(id);
    const file = "scenarios" in resolved.source && (resolved.source.scenarios as ScenarioFile);
    return makePlan(resolved, features && file ? { file, features } : undefined);
  }

  /** A run has none until it ends, nor if it was cut off or was made before histories were stored. */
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
   * Throws a Problem unless a new run can have this feed. A run that still waits for the login which the new one takes
   * can never begin, so it ends and frees its own feed: a firm keeps one set of addresses from run to run.
   */
  private makeWayFor(feed: FeedSetting, holder: Session | undefined): void {
    const old = holder && this.runOf(holder);
    const superseded = old?.fix && old.isWaiting ? old : undefined;
    this.wires.feeds.check(feed, "/pillar/feed", superseded?.session);
    superseded?.finish("interrupted", "A later certification took its FIX login before it began.");
  }

  /** Lets `act` end the session's run, and gives the outcome once it is on disk. */
  private async end(session: Session, act: (run: Run | null) => void): Promise<ReportSummary> {
    const run = this.runOf(session);
    const finished = run === null ? this.reportOf(session) : undefined;
    act(run);
    if (run?.graded) await run.graded;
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
