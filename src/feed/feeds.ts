import type { FeedSetting } from "../contract/feed.js";
import { Problem } from "../contract/problem.js";
import { present } from "../engine/assert.js";
import type { Extension } from "../sessions/extension.js";
import type { Registry } from "../sessions/registry.js";
import type { Session } from "../sessions/session.js";
import { type AllowedRanges, checkForm, destinationsOf } from "./destinations.js";
import { SessionFeed } from "./session-feed.js";
import type { FeedTap } from "./tap.js";

/** The name of a session's setting in its extension state. */
const SETTING = "feed";

/** A server's feeds: which session holds which destinations, and when each starts and stops. */
export class Feeds {
  /** By session key. */
  private readonly feeds = new Map<number, SessionFeed>();
  /** The stored feeds that start at their session's first use. They hold their destinations meanwhile. */
  private readonly dormant = new WeakSet<SessionFeed>();
  private readonly limit: number;

  constructor(
    registry: Registry,
    private readonly allowed: AllowedRanges,
  ) {
    const { store, limits } = registry.services;
    this.limit = limits.feeds;
    for (const { session, value } of store.extensionState.ofAllSessions(SETTING)) {
      const setting = value as FeedSetting;
      if (this.refusalOf(setting) === undefined) this.dormant.add(this.add(session, setting));
    }
    registry.signals.on("deleted", (key) => this.feeds.get(key)?.close("drop"));
  }

  /** For each time that a session is read from the store. A feed counts as a connection, so the simulation runs on. */
  extensionFor(session: Session): Extension {
    const feed = this.feeds.get(session.key);
    if (feed?.setting && this.dormant.delete(feed)) feed.resume(session, feed.setting);
    return { hasConnections: () => this.feeds.get(session.key)?.isSending ?? false };
  }

  /** Throws the 400, 403 or 409 that a new feed with this setting would get. `path` is its JSON pointer. */
  check(setting: FeedSetting, path: string, session?: Session): void {
    checkForm(setting, path);
    const refusal = this.refusalOf(setting, session && this.feeds.get(session.key));
    if (refusal) throw refusal;
  }

  // The operator's feed, which is stored. Each change takes effect with the session's next commit.

  set(session: Session, setting: FeedSetting): FeedSetting {
    session.catchUp();
    this.check(setting, "", session);
    session.extensionState.set(SETTING, setting);
    this.feedOf(session).change(session, setting);
    return setting;
  }

  read(session: Session): FeedSetting {
    session.catchUp();
    const setting = session.extensionState.get<FeedSetting>(SETTING);
    if (setting === undefined)
      throw new Problem("NOT_FOUND", "This session has no feed. PUT /v1/control/feed starts one.");
    if (this.feeds.has(session.key)) return setting;
    // It was stored under other flags than this server's.
    const why = this.allowed.refusalOf(setting)?.message ?? "Another session's feed took its place. PUT it again.";
    throw new Problem("FORBIDDEN", `This session's stored feed is not being sent. ${why}`);
  }

  delete(session: Session): void {
    session.catchUp();
    if (session.extensionState.get(SETTING) === undefined) return;
    session.extensionState.set(SETTING, undefined);
    this.feeds.get(session.key)?.change(session, undefined);
  }

  // A certification's feed, which is not stored.

  /** Holds the destinations until `stop` or the session's deletion. It sends nothing, and the session may leave memory. */
  reserve(session: Session, setting: FeedSetting): void {
    this.check(setting, "", session);
    this.feedOf(session).setting = setting;
  }

  /** Starts a reserved feed's day with the session's next commit. If that fails, the feed is still only reserved. */
  startDay(session: Session, tap: FeedTap): void {
    const feed = present(this.feeds.get(session.key), "a reserved feed");
    feed.change(session, feed.setting, tap);
  }

  /** Sends what has been committed, and frees the feed. It does nothing for a session that has none. */
  stop(session: Session): void {
    this.feeds.get(session.key)?.close("send");
  }

  /** For a server that has closed its sessions. */
  close(): void {
    for (const feed of this.feeds.values()) feed.close("drop");
  }

  /** `own` is the feed that the setting would replace. */
  private refusalOf(setting: FeedSetting, own?: SessionFeed): Problem | undefined {
    const forbidden = this.allowed.refusalOf(setting);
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
