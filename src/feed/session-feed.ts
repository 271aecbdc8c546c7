import type { FeedSetting } from "../contract/feed.js";
import type { Batch } from "../sessions/batch.js";
import type { Session } from "../sessions/session.js";
import { destinationsOf } from "./destinations.js";
import { FeedDay } from "./feed-day.js";
import type { FeedWatcher } from "./feed-watcher.js";

/**
 * The start of a new day or, with no setting, the end of the feed. It takes effect when its batch has been committed.
 */
interface PendingChange {
  readonly batch: Batch;
  /** The number of the batch's events that came before the change. The new day's snapshot already includes them. */
  readonly after: number;
  readonly setting: FeedSetting | undefined;
  readonly day: FeedDay | undefined;
}

/** One session's feed, kept in step with that session's commits. The object survives the session's eviction. */
export class SessionFeed {
  private day: FeedDay | undefined;
  private changes: PendingChange[] = [];
  /** Stops following the session's commits, and lets it be evicted. Undefined while the feed is not following them. */
  private unfollow: (() => void) | undefined;

  /**
   * `setting` is the committed or reserved setting. `free` is called once the feed has no setting and no pending
   * change.
   */
  constructor(
    public setting: FeedSetting | undefined,
    private readonly free: () => void,
  ) {}

  get isSending(): boolean {
    return this.day !== undefined;
  }

  /** Until a change is committed it may still fail, so the old destinations and the new are both held. */
  get destinations(): string[] {
    return [this, ...this.changes].flatMap(({ setting }) => (setting ? destinationsOf(setting) : []));
  }

  /**
   * Starts a day at once. The session must have just been loaded from the store, so that it has nothing uncommitted.
   */
  resume(session: Session, setting: FeedSetting): void {
    this.follow(session);
    this.day = new FeedDay(session, setting);
    this.day.start();
  }

  /** Changes the feed with the session's next commit. If that commit fails, the feed goes on as it was. */
  change(session: Session, setting: FeedSetting | undefined, watcher?: FeedWatcher): void {
    const batch = session.joinCommit();
    const day = setting && new FeedDay(session, setting, watcher);
    this.changes.push({ batch, after: batch.engineEvents.length, setting, day });
    this.follow(session);
    session.committed().catch(() => {
      if (this.takeChanges(batch).length > 0) this.releaseIfUnused();
    });
  }

  close(unsent: "send" | "drop"): void {
    this.day?.end(unsent);
    this.day = undefined;
    this.setting = undefined;
    this.changes = [];
    this.releaseIfUnused();
  }

  private follow(session: Session): void {
    if (this.unfollow) return;
    const listener = (batch: Batch): void => this.publish(batch);
    const release = session.hold();
    session.publisher.signals.on("committed", listener);
    this.unfollow = () => {
      session.publisher.signals.off("committed", listener);
      release();
    };
  }

  private publish(batch: Batch): void {
    const { engineEvents, strategies } = batch;
    let from = 0;
    for (const { after, setting, day } of this.takeChanges(batch)) {
      this.day?.publish(engineEvents.slice(from, after));
      this.day?.end("drop");
      from = after;
      this.setting = setting;
      this.day = day;
      day?.start();
    }
    this.day?.publish(from === 0 ? engineEvents : engineEvents.slice(from), strategies);
    this.releaseIfUnused();
  }

  private takeChanges(batch: Batch): PendingChange[] {
    const taken = this.changes.filter((change) => change.batch === batch);
    if (taken.length > 0) this.changes = this.changes.filter((change) => change.batch !== batch);
    return taken;
  }

  private releaseIfUnused(): void {
    if (this.day || this.changes.length > 0) return;
    this.unfollow?.();
    this.unfollow = undefined;
    if (this.setting === undefined) this.free();
  }
}
