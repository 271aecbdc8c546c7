import type { FeedSetting } from "../contract/feed.js";
import { Problem } from "../contract/problem.js";
import { present } from "../engine/assert.js";
import type { Extension } from "../sessions/extension.js";
import type { Registry } from "../sessions/registry.js";
import type { Session } from "../sessions/session.js";
import { type AllowedRanges, checkForm, destinationsOf } from "./destinations.js";
import type { FeedWatcher } from "./feed-watcher.js";
import { SessionFeed } from "./session-feed.js";

/** The key of the feed's setting in a session's extension state. */
const SETTING_KEY = "feed";

/** A server's feeds: which session holds which destinations, and when each starts and stops. */
export class Feeds {
  /** By session key. */
  private readonly feeds = new Map<number, SessionFeed>();
  /**
   * The stored feeds whose sessions have not been loaded yet. Each starts at its session's first use, and holds its
   * destinations until then.
   */
  private readonly dormant = new WeakSet<SessionFeed>();
  private readonly limit: number;

  constructor(
    registry: Registry,
    private readonly allowed: AllowedRanges,
  ) {
    const { store, limits } = registry.services;
    this.limit = limits.feeds;
    for (const { session, value } of store.extensionState.ofAllSessions(SETTING_KEY)) {
      const setting = value as FeedSetting;
      if (this.problemWith(setting) === undefined) this.dormant.add(this.add(session, setting));
    }
    registry.signals.on("deleted", (key) => this.feeds.get(key)?.close("drop"));
  }

  /**
   * Called each time a session is loaded from the store. A feed that is sending counts as a connection, so the
   * session's simulation keeps running.
   */
  extensionFor(session: Session): Extension {
    const feed = this.feeds.get(session.key);
    if (feed?.setting && this.dormant.delete(feed)) feed.resume(session, feed.setting);
    return { hasConnections: () => this.feeds.get(session.key)?.isSending ?? false };
  }

  /** Throws the 400, 403 or 409 that a new feed with this setting would get. `path` is its JSON pointer. */
  check(setting: FeedSetting, path: string, session?: Session): void {
    checkForm(setting, path);
    const problem = this.problemWith(setting, session && this.feeds.get(session.key));
    if (problem) throw problem;
  }

  // The operator's feed, which is stored. Each change takes effect with the session's next commit.

  set(session: Session, setting: FeedSetting): FeedSetting {
    session.catchUp();
    this.check(setting, "", session);
    session.extensionState.set(SETTING_KEY, setting);
    this.feedOf(session).change(session, setting);
    return setting;
  }

  read(session: Session): FeedSetting {
    session.catchUp();
    const setting = session.extensionState.get<FeedSetting>(SETTING_KEY);
    if (setting === undefined)
      throw new Problem("NOT_FOUND", "This session has no feed. PUT /v1/control/feed starts one.");
    if (this.feeds.has(session.key)) return setting;
    // The stored feed did not start with this server, for example because `--feed-to` no longer allows it.
    const why = this.allowed.problemWith(setting)?.message ?? "Another session's feed took its place. PUT it again.";
    throw new Problem("FORBIDDEN", `This session's stored feed is not being sent. ${why}`);
  }

  delete(session: Session): void {
    session.catchUp();
    if (session.extensionState.get(SETTING_KEY) === undefined) return;
    session.extensionState.set(SETTING_KEY, undefined);
    this.feeds.get(session.key)?.change(session, undefined);
  }

  // A certification's feed, which is not stored.

  /**
   * Holds the destinations until `stop` or the session's deletion. Nothing is sent yet, and the session may be evicted.
   */
  reserve(session: Session, setting: FeedSetting): void {
    this.check(setting, "", session);
    this.feedOf(session).setting = setting;
  }

  /** Starts a reserved feed's day with the session's next commit. If that fails, the feed is still only reserved. */
  startDay(session: Session, watcher: FeedWatcher): void {
    const feed = present(this.feeds.get(session.key), "a reserved feed");
    feed.change(session, feed.setting, watcher);
  }

  /** Sends what has been committed, and frees the destinations. It does nothing if the session has no feed. */
  stop(session: Session): void {
    this.feeds.get(session.key)?.close("send");
  }

  /** Stops every feed. Call it after the server has closed its sessions. */
  close(): void {
    for (const feed of this.feeds.values()) feed.close("drop");
  }

  /** Returns the 403 or 409 for a setting that cannot be used. `own` is the feed that the setting would replace. */
  private problemWith(setting: FeedSetting, own?: SessionFeed): Problem | undefined {
    const forbidden = this.allowed.problemWith(setting);
    if (forbidden) return forbidden;
    const others = [...this.feeds.values()].filter((feed) => feed !== own);
    const held = new Set(others.flatMap((feed) => feed.destinations));
    const taken = destinationsOf(setting).find((destination) => held.has(destination));
    if (taken) {
      const remedy = "Choose another port, or stop that feed or delete its session.";
      return new Problem("ALREADY_EXISTS", `Another session's feed uses ${taken}. ${remedy}`);
    }
    if (others.length < this.limit) return undefined;
    return new Problem("LIMIT_EXCEEDED", `A server may have ${this.limit} feeds, and this one has. Stop one first.`);
  }

  private feedOf({ key }: Session): SessionFeed {
    return this.feeds.get(key) ?? this.add(key, undefined);
  }

  private add(key: number, setting: FeedSetting | undefined): SessionFeed {
    const feed = new SessionFeed(setting, () => this.feeds.delete(key));
    this.feeds.set(key, feed);
    return feed;
  }
}
