// Which part of a session a report covers.
import { formatTime } from "../contract/format.js";
import { invalid, quoted } from "../contract/problem.js";
import type { ReportScope, StatisticsQuery } from "../contract/statistics.js";
import type { AuctionOutcome, AuctionTerms } from "../engine/auction/auction.js";
import type { Listings } from "../engine/listings.js";
import { underlyingOf } from "../engine/market/instrument.js";
import { MICROS_PER_MS, type Micros } from "../engine/market/units.js";
import { findUnderlying } from "../sessions/lookups.js";
import type { SessionReader } from "./session-reader.js";

// The plus of an offset arrives as a space from a URL that was not encoded.
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+ -]\d\d:\d\d))?$/;

function parseInstant(sent: string, path: string): Micros {
  const [, date, clock = "00:00:00", fraction = "", zone = "Z"] = TIME.exec(sent.toUpperCase()) ?? [];
  const ms = Date.parse(`${date}T${clock}${zone.replace(" ", "+")}`);
  // Date.parse reads 30 February as a day in March, so the date is checked by writing it back.
  if (date === undefined || Number.isNaN(ms) || !new Date(date).toISOString().startsWith(date)) {
    throw invalid(path, `must be a time such as 2027-01-04T14:30:00Z, or a date, not ${quoted(sent)}`);
  }
  // Stored times are whole microseconds, so rounding up keeps both ends of the range exact.
  const time = ms * MICROS_PER_MS + Math.ceil(Number(fraction.padEnd(9, "0")) / 1000);
  if (!Number.isSafeInteger(time)) throw invalid(path, `must lie from the year 1700 to 2250, not ${quoted(sent)}`);
  return time;
}

export interface EndedAuction {
  readonly terms: AuctionTerms;
  readonly outcome: AuctionOutcome;
}

export class Scope {
  private readonly from: Micros | null;
  private readonly to: Micros | null;
  private readonly underlying: string | null;
  private readonly instrumentKind: ReportScope["instrumentKind"];

  constructor(
    { from, to, underlying, instrumentKind }: StatisticsQuery,
    private readonly listings: Listings,
  ) {
    this.from = from === undefined ? null : parseInstant(from, "/from");
    this.to = to === undefined ? null : parseInstant(to, "/to");
    if (this.from !== null && this.isPast(this.from))
      throw invalid("/to", `must be later than from, not ${quoted(to)}`);
    this.underlying = underlying === undefined ? null : findUnderlying(listings, underlying);
    this.instrumentKind = instrumentKind ?? null;
  }

  /** True if `time` is at or after the scope's end. Rows are stored in time order, so a scan may stop there. */
  isPast(time: Micros): boolean {
    return this.to !== null && time >= this.to;
  }

  covers(instrumentId: string, time: Micros): boolean {
    if (this.isPast(time) || (this.from !== null && time < this.from)) return false;
    const instrument = this.listings.get(instrumentId);
    if (this.instrumentKind !== null && instrument.kind !== this.instrumentKind) return false;
    return this.underlying === null || underlyingOf(instrument) === this.underlying;
  }

  /** An auction belongs to the time of its start, which is its time of execution [971.1NY(b)]. */
  async *auctions(reader: SessionReader): AsyncGenerator<EndedAuction | "running"> {
    for await (const { terms, outcome } of reader.auctions()) {
      if (this.isPast(terms.startedAt)) return;
      if (!this.covers(terms.instrument, terms.startedAt)) continue;
      yield outcome === null || reader.running.has(terms.number) ? "running" : { terms, outcome };
    }
  }

  view(asOf: Micros): ReportScope {
    const { from, to, underlying, instrumentKind } = this;
    const time = (micros: Micros | null): string | null => (micros === null ? null : formatTime(micros));
    return { asOf: formatTime(asOf), from: time(from), to: time(to), underlying, instrumentKind };
  }
}
