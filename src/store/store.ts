import type { Database } from "better-sqlite3";
import type { Snapshot } from "../engine/snapshot.js";
import { AuctionTable } from "./auction-table.js";
import { EventTable } from "./event-table.js";
import { ExtensionStateTable } from "./extension-state-table.js";
import { FixLoginTable } from "./fix-login-table.js";
import { FixMessageTable } from "./fix-message-table.js";
import { type CommitObserver, GroupCommit } from "./group-commit.js";
import { IdempotencyTable } from "./idempotency-table.js";
import { ALL, everyRow } from "./keys.js";
import { ListingTable } from "./listing-table.js";
import { storedVersion } from "./migrations.js";
import type { OpenDatabase } from "./open-database.js";
import { OrderTable } from "./order-table.js";
import { PositionTable } from "./position-table.js";
import { nextPurgeSlice } from "./purge.js";
import { writeStatement } from "./rows.js";
import { type FirmRow, type SessionRow, SessionTable } from "./session-table.js";

const PURGE_RETRY_MS = 5000;

/**
 * One database. It is written only by `commits`, which writes and fsyncs without yielding, so whatever a query sees
 * is on disk.
 */
export class Store {
  readonly db: Database;
  readonly commits: GroupCommit;
  readonly sessions: SessionTable;
  readonly listings: ListingTable;
  readonly orders: OrderTable;
  readonly auctions: AuctionTable;
  readonly events: EventTable;
  readonly idempotency: IdempotencyTable;
  readonly positions: PositionTable;
  readonly extensionState: ExtensionStateTable;
  readonly fixLogins: FixLoginTable;
  readonly fixMessages: FixMessageTable;
  private purging = false;

  constructor(
    private readonly file: OpenDatabase,
    observer: CommitObserver = { timed: () => {}, failed: () => {} },
  ) {
    const { db } = file;
    this.db = db;
    this.commits = new GroupCommit(db, observer);
    this.sessions = new SessionTable(db);
    this.listings = new ListingTable(db);
    this.orders = new OrderTable(db);
    this.auctions = new AuctionTable(db);
    this.events = new EventTable(db);
    this.idempotency = new IdempotencyTable(db);
    this.positions = new PositionTable(db);
    this.extensionState = new ExtensionStateTable(db);
    this.fixLogins = new FixLoginTable(db);
    this.fixMessages = new FixMessageTable(db);
  }

  /** Reads only what is still open, so its cost does not grow with the session's past. */
  snapshot({ key, time, arrivals, auctions, trades, awayTrades }: SessionRow, firms: readonly FirmRow[]): Snapshot {
    const everything = { session: key, after: 0, limit: ALL };
    return {
      time,
      counters: { arrivals, auctions, trades, awayTrades },
      acceptedOrdersByFirm: new Map(firms.map(({ id }) => [id, this.orders.countOfFirm(key, id)])),
      series: everyRow(
        key,
        (query) => this.listings.series(query),
        ({ number }) => number,
      ),
      strategies: everyRow(
        key,
        (query) => this.listings.strategies(query),
        ({ number }) => number,
      ),
      openOrders: everyRow(
        key,
        (query) => this.orders.listOpen(query, null),
        ({ sequence }) => sequence,
      ),
      runningAuctions: this.auctions.listRunning(everything),
    };
  }

  /** Removes the rows of deleted sessions and FIX logins in the background, one slice in each commit. */
  purge(): void {
    const slice = this.purging || !this.db.open ? undefined : nextPurgeSlice(this.db);
    if (slice === undefined) return;
    this.purging = true;
    const again = (delayMs: number): void => {
      this.purging = false;
      setTimeout(() => this.purge(), delayMs).unref();
    };
    this.commits.add({
      owner: "The purge of what was deleted",
      write: slice,
      committed: () => again(1),
      failed: () => again(PURGE_RETRY_MS),
    });
  }

  /** After a failed commit, tries a write that changes nothing, so that health returns without waiting for an order. */
  async checkWritable(): Promise<void> {
    if (this.commits.failing)
      await this.commits.run("The health check", writeStatement(`PRAGMA user_version = ${storedVersion(this.db)}`));
  }

  close(): void {
    this.commits.commit();
    this.file.close();
  }
}
