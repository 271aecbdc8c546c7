// One token's live view of its session. It reads a snapshot and then follows the stream, resuming from the last `seq`
// after any disconnect.
import type { AlertEvent } from "../../contract/alerts.js";
import type { HeartbeatFrame, HelloFrame, StreamEvent } from "../../contract/events.js";
import type { Instrument } from "../../contract/instruments.js";
import type { SessionView } from "../../contract/sessions.js";
import { asFailure, call, type Failure, readPages } from "./api.js";
import { MarketStore } from "./market.js";

/** How many events are replayed to fill the lists. A page that reconnects from further behind takes a new snapshot. */
const BACKFILL_EVENTS = 5000;
/** A page that falls this many events behind reconnects and skips ahead, rather than show an ever older market. */
const MAX_LAG_EVENTS = 10 * BACKFILL_EVENTS;
const PAINT_MS = 120;
const POLL_MS = 1000;
/** An idle stream has a heartbeat each second, so this much silence is a dead connection. */
const SILENCE_MS = 6000;
const RETRY_MS = { first: 250, last: 4000 };

export type ConnectionState = "connecting" | "live" | "reconnecting" | "gone";

export class LiveSession {
  connection: ConnectionState = "connecting";
  failure: Failure | undefined;
  session: SessionView | undefined;
  market = new MarketStore();
  /** The latest time that the server has reported for the session. */
  time = "";
  /** Rises whenever anything may have changed on the server. */
  version = 0;
  /** The firm that this page last acted for. */
  actingFirm: string | undefined;
  private seq: number | undefined;
  private socket: WebSocket | undefined;
  private lastFrameAt = 0;
  private retryMs = RETRY_MS.first;
  private paintTimer: number | undefined;
  private pollTimer: number | undefined;
  private polling = false;
  private stopped = false;

  constructor(
    readonly token: string,
    private readonly paint: () => void,
  ) {}

  start(): void {
    void this.connect();
    this.pollTimer = setInterval(() => this.poll(), POLL_MS);
  }

  stop(): void {
    this.stopped = true;
    clearInterval(this.pollTimer);
    this.closeSocket();
  }

  /** Call this after each event, and after the page's own commands, which may change things without an event. */
  markChanged(time?: string): void {
    this.version++;
    this.setTimeAndRepaint(time ?? this.time);
  }

  private setTimeAndRepaint(time: string): void {
    if (time > this.time) this.time = time;
    this.paintTimer ??= setTimeout(() => {
      this.paintTimer = undefined;
      this.paint();
    }, PAINT_MS);
  }

  private async readSession(): Promise<SessionView> {
    const session = await call<SessionView>(this.token, "GET", "/v1/session");
    this.session = session;
    this.setTimeAndRepaint(session.time);
    return session;
  }

  private async connect(): Promise<void> {
    if (this.stopped) return;
    try {
      const { lastSeq, time } = await this.readSession();
      // A server that was restored from a backup may have fewer events than this page has seen.
      if (this.seq === undefined || lastSeq < this.seq || lastSeq - this.seq > BACKFILL_EVENTS) {
        const market = new MarketStore();
        await readPages<Instrument>(this.token, "/v1/instruments", {}, (one) => market.addInstrument(one));
        await readPages<AlertEvent>(this.token, "/v1/alerts", {}, (one) => market.addAlert(one));
        this.market = market;
        this.time = time;
        this.seq = Math.max(0, lastSeq - BACKFILL_EVENTS);
      }
      if (!this.stopped) this.openStream();
    } catch (error) {
      this.onDisconnect(asFailure(error));
    }
  }

  private openStream(): void {
    const query = new URLSearchParams({ token: this.token, after: String(this.seq) });
    this.lastFrameAt = performance.now();
    this.socket = new WebSocket(`${location.origin.replace("http", "ws")}/v1/stream?${query}`);
    this.socket.onmessage = ({ data }) => this.receive(JSON.parse(data));
    this.socket.onclose = () => this.onDisconnect();
  }

  private receive(frame: HelloFrame | HeartbeatFrame | StreamEvent): void {
    this.lastFrameAt = performance.now();
    if (frame.type === "heartbeat") return;
    if (frame.type === "hello") {
      this.connection = "live";
      this.failure = undefined;
      this.retryMs = RETRY_MS.first;
    } else {
      this.seq = frame.seq;
      this.market.apply(frame);
    }
    this.markChanged(frame.time);
  }

  private closeSocket(): void {
    if (!this.socket) return;
    this.socket.onmessage = null;
    this.socket.onclose = null;
    this.socket.close();
    this.socket = undefined;
  }

  private onDisconnect(failure?: Failure): void {
    this.closeSocket();
    this.failure = failure;
    this.connection = failure?.code === "UNAUTHORIZED" ? "gone" : "reconnecting";
    this.setTimeAndRepaint(this.time);
    if (this.connection === "gone") return;
    setTimeout(() => this.connect(), this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.last);
  }

  /**
   * Replaces a silent or lagging stream, and polls for the changes that have no event: a new strategy, or a manual
   * clock that moved with nothing due.
   */
  private async poll(): Promise<void> {
    const lag = (this.session?.lastSeq ?? 0) - (this.seq ?? 0);
    if (this.socket && (lag > MAX_LAG_EVENTS || performance.now() - this.lastFrameAt > SILENCE_MS)) this.onDisconnect();
    if (this.connection !== "live" || this.polling || document.hidden) return;
    this.polling = true;
    // If these fail the connection is down, and the stream will say so.
    await Promise.allSettled([this.readSession(), this.readNewInstruments()]);
    this.polling = false;
  }

  private async readNewInstruments(): Promise<void> {
    const { market } = this;
    if (market.isFull && !market.lacksSeries) return;
    const wanted = market.lacksSeries;
    const after = (wanted ? undefined : market.newest.strategy) ?? market.newest.series;
    market.lacksSeries = false;
    await readPages<Instrument>(this.token, "/v1/instruments", { after }, (one) => {
      if (!market.instrument(one.id)) market.addInstrument(one);
    }).catch(() => {
      market.lacksSeries ||= wanted;
    });
  }
}
