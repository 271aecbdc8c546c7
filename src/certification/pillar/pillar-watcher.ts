// Connects a run to FIX and the feed: it watches the firm's FIX connections, and the feed.
import type { FeedLine, FeedSetting } from "../../contract/feed.js";
import { Problem } from "../../contract/problem.js";
import type { FeedWatcher } from "../../feed/feed-watcher.js";
import type { Feeds } from "../../feed/feeds.js";
import { redact } from "../../fix/codec/describe.js";
import { valueIn } from "../../fix/codec/wire.js";
import { TAG } from "../../fix/dialect/fields.js";
import type { FixConnection, FixRefusal, FixWatcher } from "../../gateway/fix-watcher.js";
import type { StampedRequest } from "../../gateway/watcher.js";
import type { Session } from "../../sessions/session.js";
import { needsStream } from "../coverage.js";
import type { History, PillarLog } from "../history.js";
import { auctionWithId } from "../history-queries.js";
import { FixFaults } from "./fix-faults.js";
import type { RefusalRecorder } from "./refusal-recorder.js";

/** The limit on a run's kept FIX text. Later messages are still graded, but appear in no timeline. */
const MAX_KEPT_CHARS = 64_000_000;

/** The part of `Run` that the watcher calls. */
export interface WatchedRun {
  readonly isRunning: boolean;
  /** Called after each Logon, which may begin the run. */
  connected(): void;
  /** Counts a message toward the run's limits. */
  countRequest(): void;
  wake(): void;
}

export class PillarWatcher implements FixWatcher, FeedWatcher {
  readonly faults: FixFaults;
  private readonly connections = new Set<FixConnection>();
  private readonly log: PillarLog = {
    dayStartedAt: null,
    isLoggedOn: false,
    messages: [],
    isFull: false,
    rejectsFromFirm: 0,
    hasReadAuctions: false,
  };
  private keptChars = 0;

  constructor(
    private readonly session: Session,
    private readonly history: History,
    private readonly feed: { readonly feeds: Feeds; readonly setting: FeedSetting },
    private readonly refusals: RefusalRecorder,
    private readonly run: WatchedRun,
  ) {
    history.pillar = this.log;
    this.faults = new FixFaults(session, history);
  }

  /** True once the firm has all the connections that its suite needs. */
  get isConnected(): boolean {
    return this.log.isLoggedOn && (!needsStream(this.history.setup) || this.session.publisher.subscribers.size > 0);
  }

  /** Starts the feed. Throws a Problem if its destinations are no longer available, as can happen after a restart. */
  startDay(): void {
    const { feeds, setting } = this.feed;
    feeds.reserve(this.session, setting);
    feeds.startDay(this.session, this);
  }

  /** Frees the feed, and sends each connection its Logout. */
  stop(): void {
    this.feed.feeds.stop(this.session);
    if (!this.session.retired)
      for (const connection of this.connections) connection.logOut("The certification is over");
  }

  /**
   * A pass must show that the program trades by FIX and reads the feed. So orders over REST are turned away, and so is
   * the stream unless the suite needs it for instructions.
   */
  refuseOtherDoors({ head, command }: StampedRequest): Problem | undefined {
    const refuse = (what: string): Problem =>
      new Problem("NOT_EXPECTED", `This certification is over FIX and the feed. ${what}`);
    if (head.operation === "stream" && !needsStream(this.history.setup))
      return refuse("Its stream opens when it has ended: follow it with GET /v1/certification.");
    const isOrder = command !== undefined && command.type !== "defineStrategy";
    return isOrder && !head.fix ? refuse("Send orders, pairs and cancels by FIX.") : undefined;
  }

  refusesLogon(loginId: string, text: string): boolean {
    const isRefused = this.run.isRunning && this.faults.refusesLogon(loginId);
    if (isRefused) this.keep(redact(text), false);
    return isRefused;
  }

  loggedOn(connection: FixConnection, seq: number): void {
    this.connections.add(connection);
    this.recordLogonState();
    if (this.run.isRunning) this.faults.loggedOn(connection, seq);
    this.onceCommitted(() => this.run.connected());
  }

  disconnected(connection: FixConnection): void {
    this.connections.delete(connection);
    this.recordLogonState();
  }

  received(connection: FixConnection, text: string): void {
    if (!this.run.isRunning) return;
    this.keep(redact(text), false);
    const type = valueIn(text, TAG.MsgType);
    if (type === "3") this.log.rejectsFromFirm += 1;
    const testReqId = type === "0" ? valueIn(text, TAG.TestReqID) : undefined;
    const resolvesPrompt = testReqId !== undefined && this.faults.gotHeartbeat(connection, testReqId);
    if (resolvesPrompt || this.faults.isOwedResend) this.wakeSoon();
  }

  wrote(connection: FixConnection, text: string): void {
    if (!this.run.isRunning) return;
    this.keep(text, true);
    this.faults.wrote(connection);
  }

  askedToResend(connection: FixConnection, first: number, last: number): void {
    if (this.run.isRunning && this.faults.askedToResend(connection, first, last)) this.wakeSoon();
  }

  rejected(text: string, detail: string): void {
    if (this.run.isRunning) this.refusals.rejected(text, detail, this.session.now());
  }

  refused(refusal: FixRefusal): void {
    if (!this.run.isRunning) return;
    if (this.refusals.refused(refusal)) this.run.countRequest();
    this.run.wake();
  }

  dayStarted(): void {
    this.log.dayStartedAt = this.session.now();
    this.wakeSoon();
  }

  lineToDrop(auctionId: string): FeedLine | undefined {
    return auctionWithId(this.history, auctionId)?.droppedFrom;
  }

  rfrSent(auctionId: string): void {
    const auction = auctionWithId(this.history, auctionId);
    if (auction) auction.writtenAt = this.session.now();
  }

  /** Does nothing once the run has ended, so that the history keeps the state from before the exchange's Logout. */
  private recordLogonState(): void {
    if (this.history.ending === null) this.log.isLoggedOn = this.connections.size > 0;
  }

  private keep(text: string, isOutbound: boolean): void {
    this.keptChars += text.length;
    if (this.keptChars > MAX_KEPT_CHARS) this.log.isFull = true;
    else if (text !== "") this.log.messages.push({ at: this.session.now(), isOutbound, text });
  }

  private wakeSoon(): void {
    queueMicrotask(() => this.run.wake());
  }

  /** A failed commit needs no handling here: it closes the connection, and cuts off a run that has begun. */
  private onceCommitted(act: () => void): void {
    this.session.committed().then(act, () => {});
  }
}
