import type { Database, Statement } from "better-sqlite3";
import { isStorageFailure } from "./errors.js";
import { RowWriter } from "./row-writer.js";
import { seal } from "./rows.js";

/** Changes that are stored all or nothing. One of `committed` and `failed` is called, once the transaction is over. */
export interface UnitOfWork {
  /** Names the unit in the log. */
  readonly owner: string;
  /** Adds the unit's rows, through the tables' methods. */
  write(): void;
  committed(): void;
  failed(error: unknown): void;
}

export interface CommitObserver {
  /** Reports how long an attempt at a commit took, its fsync included. */
  timed(durationMs: number): void;
  /** A commit has failed, or one unit in it. */
  failed(error: unknown, message: string): void;
}

type Sql = Readonly<Record<"begin" | "commit" | "rollback" | "savepoint" | "release" | "undo", Statement>>;

/**
 * One transaction, and so one fsync, for all the commands of two turns of the event loop. A storage failure fails
 * every unit in it. Any other error fails only the unit that raised it.
 */
export class GroupCommit {
  /** Whether the last commit failed as a whole. */
  failing = false;
  private units = new Set<UnitOfWork>();
  private scheduled: NodeJS.Immediate | null = null;
  private readonly sql: Sql;
  private readonly writer: RowWriter;

  constructor(
    private readonly db: Database,
    private readonly observer: CommitObserver,
  ) {
    this.writer = new RowWriter(db);
    this.sql = {
      begin: db.prepare("BEGIN"),
      commit: db.prepare("COMMIT"),
      rollback: db.prepare("ROLLBACK"),
      savepoint: db.prepare("SAVEPOINT unit"),
      release: db.prepare("RELEASE unit"),
      undo: db.prepare("ROLLBACK TO unit"),
    };
  }

  add(unit: UnitOfWork): void {
    this.units.add(unit);
    if (this.scheduled) return;
    // The commit waits for one more turn of the event loop, so that requests which arrive meanwhile share its fsync.
    // If there are none, that turn takes microseconds.
    this.scheduled = setImmediate(() => {
      this.scheduled = setImmediate(() => this.commit());
    });
    // A read transaction, so that all queries until the commit share one lock of the file.
    if (this.db.open && !this.db.inTransaction) this.sql.begin.run();
  }

  withdraw(unit: UnitOfWork): void {
    this.units.delete(unit);
  }

  /** Stores `write`'s changes with the next commit. */
  run(owner: string, write: () => void): Promise<void> {
    return new Promise((committed, failed) => this.add({ owner, write, committed, failed }));
  }

  /** Commits now, without waiting for the end of the turn. Each unit learns the outcome before this returns. */
  commit(): void {
    const { units } = this;
    if (this.scheduled) clearImmediate(this.scheduled);
    this.scheduled = null;
    this.units = new Set();
    this.store(units);
  }

  /** Commits one unit now. The others stay pending, so that one session's read does not pay for another's burst. */
  commitAlone(unit: UnitOfWork): void {
    if (!this.units.has(unit)) return;
    if (this.units.size === 1) this.commit();
    else {
      this.units.delete(unit);
      this.store(new Set([unit]));
    }
  }

  private store(units: ReadonlySet<UnitOfWork>): void {
    // Ends the read transaction, which could not write if another program has checkpointed the file since it began.
    this.rollBack();
    if (units.size === 0) return;
    const start = performance.now();
    const failures = this.transact(units);
    this.observer.timed(performance.now() - start);
    for (const unit of units) {
      try {
        if (failures.has(unit)) unit.failed(failures.get(unit));
        else unit.committed();
      } catch (error) {
        this.observer.failed(error, `${unit.owner} failed on hearing of its commit`);
      }
    }
  }

  /** Gives the units that were not stored, each with its error. */
  private transact(units: ReadonlySet<UnitOfWork>): Map<UnitOfWork, unknown> {
    const failures = new Map<UnitOfWork, unknown>();
    try {
      this.sql.begin.run();
      let isFirst = true;
      for (const unit of units) {
        this.write(unit, isFirst, failures);
        isFirst = false;
      }
      this.sql.commit.run();
      this.failing = false;
    } catch (error) {
      this.rollBack();
      this.failing = true;
      this.observer.failed(error, "A commit failed; its sessions went back to their stored state");
      for (const unit of units) failures.set(unit, error);
    }
    return failures;
  }

  /** A savepoint copies each page that it changes, so the first unit, which is often the only one, goes without. */
  private write(unit: UnitOfWork, isFirst: boolean, failures: Map<UnitOfWork, unknown>): void {
    const { sql } = this;
    if (!isFirst) sql.savepoint.run();
    try {
      this.writer.write(seal(() => unit.write()));
    } catch (error) {
      if (isStorageFailure(error) || !this.db.inTransaction) throw error;
      for (const statement of isFirst ? [sql.rollback, sql.begin] : [sql.undo]) statement.run();
      failures.set(unit, error);
      this.observer.failed(error, `${unit.owner} could not be written, and was left out of a commit`);
    }
    if (!isFirst) sql.release.run();
  }

  private rollBack(): void {
    // After some errors SQLite ends the transaction by itself.
    if (this.db.inTransaction) this.sql.rollback.run();
  }
}
