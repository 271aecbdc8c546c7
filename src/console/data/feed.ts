// One token's live view of its session: a snapshot, then the stream, resumed from the last `seq` after any break.
import type { AlertEvent } from "../../contract/alerts.js";
import type { HeartbeatFrame, HelloFrame, StreamEvent } from "../../contract/events.js";
import type { Instrument } from "../../contract/instruments.js";
import type { SessionView } from "../../contract/sessions.js";
import { asFailure, call, type Failure, readPages } from "./api.js";
import { Market } from "./market.js";

/** Events replayed to fill the lists. A page that is further behind than this starts again from a snapshot. */
const BACKFILL = 5000;
/** A page that cannot keep up with the stream skips ahead, rather than show an ever older market. */
const MAX_LAG = 10 * BACKFILL;
const PAINT_MS = 120;
const UPKEEP_MS = 1000;
/** An idle stream has a heartbeat each second, so this much silence is a dead connection. */
const SILENCE_MS = 6000;
const RETRY_MS = { first: 250, last: 4000 };

export type Link = "connecting" | "live" | "reconnecting" | "gone";

export class Feed {
  link: Link = "connecting";
  failure: Failure | undefined;
  session: SessionView | undefined;
  market = new Market();
  /** The session's time, as last heard. */
  time = "";
  /** Rises whenever anything may have changed on the server. */
  version = 0;
  /** The firm that this page last acted for. */
  actor: string | undefined;
  private seq: number | undefined;
  private socket: WebSocket | undefined;
  private heardAt = 0;
  private retryMs = RETRY_MS.first;
  private paintTimer: number | undefined;
  private upkeepTimer: number | undefined;
  private polling = false;
  private stopped = false;

  constructor(
    readonly token: string,
    private readonly paint: () => void,
  ) {}

  start(): void {
    void this.connect();
    this.upkeepTimer = setInterval(() => this.keepUp(), UPKEEP_MS);
  }

  stop(): void {
    this.stopped = true;
    clearInterval(this.upkeepTimer);
    this.hangUp();
  }

  /** After a command of the page's own, which may have changed things without an event. */
  touch(time?: string): void {
    this.version++;
    this.hear(time ?? this.time);
  }

  private hear(time: string): void {
    if (time > this.time) this.time = time;
    this.paintTimer ??= setTimeout(() => {
      this.paintTimer = undefined;
      this.paint();
    }, PAINT_MS);
  }

  private async readSession(): Promise<SessionView> {
    const session = await call<SessionView>(this.token, "GET", "/v1/session");
    this.session = session;
    this.hear(session.time);
    return session;
  }

  private async connect(): Promise<void> {
    if (this.stopped) return;
    try {
      const { lastSeq, time } = await this.readSession();
      // A server that was restored from a backup may have fewer events than this page has seen.
      if (this.seq === undefined || lastSeq < this.seq || lastSeq - this.seq > BACKFILL) {
        const market = new Market();
        await readPages<Instrument>(this.token, "/v1/instruments", {}, (one) => market.list(one));
        await readPages<AlertEvent>(this.token, "/v1/alerts", {}, (one) => market.addAlert(one));
        this.market = market;
        this.time = time;
        this.seq = Math.max(0, lastSeq - BACKFILL);
      }
      if (!this.stopped) this.listen();
    } catch (error) {
      this.lose(asFailure(error));
    }
  }

  private listen(): void {
    const query = new URLSearchParams({ token: this.token, after: String(this.seq) });
    this.heardAt = performance.now();
    this.socket = new WebSocket(`${location.origin.replace("http", "ws")}/v1/stream?${query}`);
    this.socket.onmessage = ({ data }) => this.receive(JSON.parse(data));
    this.socket.onclose = () => this.lose();
  }

  private receive(frame: HelloFrame | HeartbeatFrame | StreamEvent): void {
    this.heardAt = performance.now();
    if (frame.type === "heartbeat") return;
    if (frame.type === "hello") {
      this.link = "live";
      this.failure = undefined;
      this.retryMs = RETRY_MS.first;
    } else {
      this.seq = frame.seq;
      this.market.apply(frame);
    }
    this.touch(frame.time);
  }

  private hangUp(): void {
    if (!this.socket) return;
    this.socket.onmessage = null;
    this.socket.onclose = null;
    this.socket.close();
    this.socket = undefined;
  }

  private lose(failure?: Failure): void {
    this.hangUp();
    this.failure = failure;
    this.link = failure?.code === "UNAUTHORIZED" ? "gone" : "reconnecting";
    this.hear(this.time);
    if (this.link === "gone") return;
    setTimeout(() => this.connect(), this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.last);
  }

  /** No event tells of a new strategy, or of a manual clock that moved with nothing due. */
  private async keepUp(): Promise<void> {
    const lag = (this.session?.lastSeq ?? 0) - (this.seq ?? 0);
    if (this.socket && (lag > MAX_LAG || performance.now() - this.heardAt > SILENCE_MS)) this.lose();
    if (this.link !== "live" || this.polling || document.hidden) return;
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
      if (!market.instrument(one.id)) market.list(one);
    }).catch(() => {
      market.lacksSeries ||= wanted;
    });
  }
}
