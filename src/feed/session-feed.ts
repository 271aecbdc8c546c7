import type { FeedSetting } from "../contract/feed.js";
import type { Batch } from "../sessions/batch.js";
import type { Session } from "../sessions/session.js";
import { Day } from "./day.js";
import { destinationsOf } from "./destinations.js";
import type { FeedTap } from "./tap.js";

/** A new day, or with no setting the end of the feed. It takes effect when its batch has been committed. */
interface Change {
  readonly batch: Batch;
  /** How many of the batch's events came before it, and so are in the new day's start already. */
  readonly after: number;
  readonly setting: FeedSetting | undefined;
  readonly day: Day | undefined;
}

/** One session's feed, kept in step with that session's commits. It outlives the session's leaving memory. */
export class SessionFeed {
  private day: Day | undefined;
  private changes: Change[] = [];
  /** Set while it follows a session's commits. */
  private unfollow: (() => void) | undefined;

  /** `setting` is the one that is committed or reserved. `free` is called once it has none, and none is on its way. */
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

  /** Starts a day at once, for a session that has just been read from the store and so has nothing uncommitted. */
  resume(session: Session, setting: FeedSetting): void {
    this.follow(session);
    this.day = new Day(session, setting);
    this.day.start();
  }

  /** Joins the session's next commit. If that fails, the feed goes on as it was. */
  change(session: Session, setting: FeedSetting | undefined, tap?: FeedTap): void {
    const batch = session.joinCommit();
    const day = setting && new Day(session, setting, tap);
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

  private takeChanges(batch: Batch): Change[] {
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
