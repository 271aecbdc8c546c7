import { setTimeout as sleep } from "node:timers/promises";
import type { AlertEvent } from "../contract/alerts.js";
import type { Report, ReportSummary } from "../contract/certification.js";
import { present } from "../engine/assert.js";
import { disclose } from "../sessions/caller.js";
import type { Session } from "../sessions/session.js";
import { type CertificationRow, CertificationTable } from "../store/certification-table.js";
import { withSeq } from "../store/event-table.js";
import { ALL } from "../store/keys.js";
import type { Store } from "../store/store.js";
import type { Conclusion } from "./jobs/jobs.js";
import type { ResolvedRequest } from "./plan.js";

/** The most alerts that a run's history keeps. */
const MAX_ALERTS = 1000;
const RETRY_MS = 1000;

export function summaryOf({
  checks,
  scenarios,
  chain,
  economics,
  auctions,
  notCovered,
  timings,
  alerts,
  alertCount,
  version,
  ...heading
}: Report): ReportSummary {
  return { ...heading, checks: checks.map(({ id, required, result }) => ({ id, required, result })) };
}

/** Stores a run's reports. Each is written as part of its session's next commit. */
export class Archive {
  readonly table: CertificationTable;

  constructor(store: Store) {
    this.table = new CertificationTable(store.db);
  }

  alerts({ store, key }: Session, firm: string): { alerts: AlertEvent[]; alertCount: number } {
    const rows = store.events.listTopic({ session: key, after: 0, limit: ALL }, firm, "alert");
    const alerts = rows.slice(0, MAX_ALERTS).map(({ seq, body }): AlertEvent => JSON.parse(withSeq(seq, body)));
    return { alerts, alertCount: rows.length };
  }

  open(session: Session, report: Report, request: ResolvedRequest): void {
    this.save(session, "waiting", report, JSON.stringify(request));
  }

  /** Stores the report to fall back on if the server stops before the next checkpoint. */
  checkpoint(session: Session, report: Report): void {
    this.save(session, "running", report);
  }

  /**
   * Ends a run in one commit, which is retried until it succeeds. The commit stores the report and the history, adds
   * the event `certificationEnded`, and lets the firm read the session's seed and auctions.
   */
  async conclude(session: Session, { report, packed: history }: Conclusion): Promise<void> {
    if (history instanceof Error) session.logError(history, "could not store its certification's history");
    const packed = history instanceof Uint8Array && Buffer.from(history.buffer, history.byteOffset, history.length);
    const verdict = present(report.verdict, "a finished report's verdict");
    const release = session.hold();
    while (!session.retired) {
      try {
        session.catchUp();
        this.save(session, "finished", report);
        if (packed) session.joinCommit().writes.push(() => this.table.saveHistory(session.key, packed));
        disclose(session);
        session.announce({ type: "certificationEnded", firm: report.firm, verdict });
        await session.committed();
        break;
      } catch (error) {
        if (!session.retired) session.logError(error, "could not store its certification's report, and will try again");
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
    release();
  }

  private save(session: Session, status: CertificationRow["status"], report: Report, request?: string): void {
    const texts = { summary: JSON.stringify(summaryOf(report)), report: JSON.stringify(report) };
    session
      .joinCommit()
      .writes.push(() => this.table.save({ session: session.key, status, request: request ?? null, ...texts }));
  }
}
