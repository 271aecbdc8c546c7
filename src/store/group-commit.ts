import type { Database } from "better-sqlite3";

/** Something to be stored, all or nothing. */
export interface Unit {
  write(): void;
  committed(): void;
  failed(error: unknown): void;
}

export type CommitObserver = (durationMs: number, error?: unknown) => void;

/** One transaction, and so one sync to disk, for all the commands of two event-loop turns. */
export class GroupCommit {
  /** Whether the last commit failed. */
  failing = false;
  private units = new Set<Unit>();
  private scheduled: NodeJS.Immediate | null = null;
  private readonly writeAll: (units: Set<Unit>) => void;

  constructor(
    db: Database,
    private readonly observe: CommitObserver,
  ) {
    this.writeAll = db.transaction((units: Set<Unit>) => {
      for (const unit of units) unit.write();
    });
  }

  add(unit: Unit): void {
    this.units.add(unit);
    // Requests that arrive while this turn's are handled are read in the next, and share the sync. An empty turn
    // takes microseconds.
    this.scheduled ??= setImmediate(() => {
      this.scheduled = setImmediate(() => this.commit());
    });
  }

  withdraw(unit: Unit): void {
    this.units.delete(unit);
  }

  /** Stores `write`'s changes with the next commit. */
  run(write: () => void): Promise<void> {
    return new Promise((committed, failed) => this.add({ write, committed, failed }));
  }

  /** Commits now, without waiting for the end of the turn. Each unit learns the outcome before this returns. */
  commit(): void {
    const { units } = this;
    if (this.scheduled) clearImmediate(this.scheduled);
    this.scheduled = null;
    if (units.size === 0) return;
    this.units = new Set();
    const start = performance.now();
    try {
      this.writeAll(units);
    } catch (error) {
      this.failing = true;
      this.observe(performance.now() - start, error);
      for (const unit of units) unit.failed(error);
      return;
    }
    this.failing = false;
    this.observe(performance.now() - start);
    for (const unit of units) unit.committed();
  }
}
