import type { Database, Statement } from "better-sqlite3";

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
  private readonly sql: Readonly<Record<"begin" | "commit" | "rollback", Statement>>;

  constructor(
    private readonly db: Database,
    private readonly observe: CommitObserver,
  ) {
    this.sql = { begin: db.prepare("BEGIN"), commit: db.prepare("COMMIT"), rollback: db.prepare("ROLLBACK") };
  }

  add(unit: Unit): void {
    this.units.add(unit);
    if (this.scheduled) return;
    // Requests that arrive while this turn's are handled are read in the next, and share the sync. An empty turn
    // takes microseconds.
    this.scheduled = setImmediate(() => {
      this.scheduled = setImmediate(() => this.commit());
    });
    // So that the look-ups until the commit share one lock of the file. Nothing is written in this transaction.
    if (this.db.open && !this.db.inTransaction) this.sql.begin.run();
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
    // The look-ups' snapshot cannot be written to if another program has checkpointed the file since.
    this.rollBack();
    if (units.size === 0) return;
    this.units = new Set();
    const start = performance.now();
    try {
      this.sql.begin.run();
      for (const unit of units) unit.write();
      this.sql.commit.run();
    } catch (error) {
      this.rollBack();
      this.failing = true;
      this.observe(performance.now() - start, error);
      for (const unit of units) unit.failed(error);
      return;
    }
    this.failing = false;
    this.observe(performance.now() - start);
    for (const unit of units) unit.committed();
  }

  private rollBack(): void {
    // After some errors SQLite ends the transaction by itself.
    if (this.db.inTransaction) this.sql.rollback.run();
  }
}
