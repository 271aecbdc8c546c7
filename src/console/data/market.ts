// The market as the page knows it. Only the newest auctions, trades and alerts are kept, so memory does not grow with
// time.
import type { AlertEvent } from "../../contract/alerts.js";
import type { RfrEvent, StreamEvent } from "../../contract/events.js";
import type { Series, Strategy } from "../../contract/instruments.js";
import { instrumentName, nameOf } from "../format.js";

const MAX_ROWS = 200;
const MAX_STRATEGIES = 10_000;

type EventOf<Type extends StreamEvent["type"]> = Extract<StreamEvent, { type: Type }>;

export interface AuctionRow {
  readonly rfr: RfrEvent;
  end?: EventOf<"auctionEnded">;
  /** The `seq` of the auction's latest event. It can rise after the end, since a late response changes the picture. */
  seq: number;
}

function addNewest<Row>(rows: Row[], row: Row): void {
  if (rows.unshift(row) > MAX_ROWS) rows.pop();
}

/** `auctions`, `trades` and `alerts` are newest first. */
export class MarketStore {
  readonly series = new Map<string, Series>();
  readonly strategies = new Map<string, Strategy>();
  readonly underlyings = new Set<string>();
  /** The id of the newest instrument of each kind, which is the cursor from which to list any newer ones. */
  readonly newest: { series?: string; strategy?: string } = {};
  readonly auctions: AuctionRow[] = [];
  readonly trades: EventOf<"trade">[] = [];
  readonly alerts: AlertEvent[] = [];
  alertCount = 0;
  /** The newest auction to have ended, which in a busy market may have left `auctions` already. */
  lastEnded: string | undefined;
  /** True if an event has named a series that is not in `series` yet. */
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
    return this.strategies.size >= MAX_STRATEGIES;
  }

  addInstrument(instrument: Series | Strategy): void {
    if (instrument.kind === "series") this.series.set(instrument.id, instrument);
    else if (this.isFull) return;
    else this.strategies.set(instrument.id, instrument);
    this.newest[instrument.kind] = instrument.id;
    this.underlyings.add(instrument.underlying);
  }

  /** Skips an alert that it has already, since the snapshot's list and the stream overlap. */
  addAlert(alert: AlertEvent): void {
    if (alert.seq <= (this.alerts[0]?.seq ?? 0)) return;
    addNewest(this.alerts, alert);
    this.alertCount++;
  }

  apply(event: StreamEvent): void {
    const row = "auctionId" in event ? this.auction(event.auctionId) : undefined;
    if (row) row.seq = event.seq;
    switch (event.type) {
      case "rfr":
        addNewest(this.auctions, { rfr: event, seq: event.seq });
        break;
      case "auctionEnded":
        if (row) row.end = event;
        this.lastEnded = event.auctionId;
        break;
      case "trade":
        addNewest(this.trades, event);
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
