// What the stream has told this page. Every list has a bound, so memory does not follow history.
import type { AlertEvent } from "../../contract/alerts.js";
import type { RfrEvent, StreamEvent } from "../../contract/events.js";
import type { Series, Strategy } from "../../contract/instruments.js";
import { instrumentName, nameOf } from "../format.js";

const KEPT_ROWS = 200;
const KEPT_STRATEGIES = 10_000;

type EventOf<Type extends StreamEvent["type"]> = Extract<StreamEvent, { type: Type }>;

export interface AuctionRow {
  readonly rfr: RfrEvent;
  end?: EventOf<"auctionEnded">;
  /** Of the last event about it; a late response still changes its picture. */
  seq: number;
}

function keep<Row>(rows: Row[], row: Row): void {
  if (rows.unshift(row) > KEPT_ROWS) rows.pop();
}

/** The lists are newest first. */
export class Market {
  readonly series = new Map<string, Series>();
  readonly strategies = new Map<string, Strategy>();
  readonly underlyings = new Set<string>();
  /** The newest of each kind, after which the next are listed. */
  readonly newest: { series?: string; strategy?: string } = {};
  readonly auctions: AuctionRow[] = [];
  readonly trades: EventOf<"trade">[] = [];
  readonly alerts: AlertEvent[] = [];
  alertCount = 0;
  /** The newest auction to have ended, which in a busy market may have left `auctions` already. */
  lastEnded: string | undefined;
  /** Whether an event has named a series that is not listed here yet. */
  lacksSeries = false;

  instrument(id: string): Series | Strategy | undefined {
    return this.series.get(id) ?? this.strategies.get(id);
  }

  name(id: string): string {
    const instrument = this.instrument(id);
    return instrument ? nameOf(instrument) : instrumentName(id);
  }

  auction(id: string | undefined): AuctionRow | undefined {
    return this.auctions.find(({ rfr }) => rfr.auctionId === id);
  }

  get isFull(): boolean {
    return this.strategies.size >= KEPT_STRATEGIES;
  }

  list(instrument: Series | Strategy): void {
    if (instrument.kind === "series") this.series.set(instrument.id, instrument);
    else if (this.isFull) return;
    else this.strategies.set(instrument.id, instrument);
    this.newest[instrument.kind] = instrument.id;
    this.underlyings.add(instrument.underlying);
  }

  /** Alerts come from their list and from the stream, which overlap. */
  addAlert(alert: AlertEvent): void {
    if (alert.seq <= (this.alerts[0]?.seq ?? 0)) return;
    keep(this.alerts, alert);
    this.alertCount++;
  }

  apply(event: StreamEvent): void {
    const row = "auctionId" in event ? this.auction(event.auctionId) : undefined;
    if (row) row.seq = event.seq;
    switch (event.type) {
      case "rfr":
        keep(this.auctions, { rfr: event, seq: event.seq });
        break;
      case "auctionEnded":
        if (row) row.end = event;
        this.lastEnded = event.auctionId;
        break;
      case "trade":
        keep(this.trades, event);
        break;
      case "bbo":
        Object.assign(this.instrument(event.instrument) ?? {}, { bbo: event.bbo, nbbo: event.nbbo });
        break;
      case "seriesStatus": {
        const series = this.series.get(event.instrument);
        if (series) series.status = event.status;
        else this.lacksSeries = true;
        break;
      }
      case "alert":
        this.addAlert(event);
        break;
    }
  }
}
