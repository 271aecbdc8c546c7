import type { FeedChannel } from "../contract/feed.js";
import { present } from "../engine/assert.js";
import type { EngineEvent } from "../engine/events.js";
import type { Listings } from "../engine/listings.js";
import {
  blockingAmong,
  type Instrument,
  type Leg,
  NO_MARKET,
  type SeriesStatus,
  underlyingOf,
} from "../engine/market/instrument.js";
import { sameQuote } from "../engine/market/quote.js";
import { SIDES } from "../engine/market/side.js";
import type { Micros } from "../engine/market/units.js";
import type { Outgoing } from "./channel.js";
import type { FeedMessage } from "./layouts.js";
import {
  FIRST_STRATEGY_INDEX,
  FIRST_UNDERLYING_INDEX,
  type InstrumentHeader,
  quoteMessage,
  rfqMessage,
  seriesMessage,
  statusMessage,
  strategyMessage,
  type TopOfBook,
  timestampOf,
  tradeMessage,
  underlyingMessage,
} from "./messages.js";

/** An instrument whose index mapping the feed has published, with the state that the feed's readers have been sent. */
interface MappedInstrument {
  readonly id: string;
  readonly index: number;
  readonly channel: FeedChannel;
  readonly underlying: string;
  /** Empty for a series. */
  readonly legs: readonly Leg[];
  status: SeriesStatus;
  top: TopOfBook;
  /** The `seriesSequence` of the instrument's last message. */
  sequence: number;
}

/** An instrument's status and quote when the day began. */
type OpeningSnapshot = { readonly mapped: MappedInstrument } & Readonly<Pick<MappedInstrument, "status" | "top">>;

const NO_LEGS: readonly Leg[] = [];

function sameTop(first: TopOfBook, second: TopOfBook): boolean {
  const sameCustomers = SIDES.every((side) => first.customerQuantity[side] === second.customerQuantity[side]);
  return sameCustomers && sameQuote(first.bbo, second.bbo);
}

/**
 * Turns one day's committed events into messages. It keeps its own copy of each status and quote, since the exchange in
 * memory may be ahead of what has been committed.
 */
export class MarketData {
  private readonly instruments = new Map<string, MappedInstrument>();
  private readonly underlyings = new Map<string, number>();
  private readonly strategiesByLeg = new Map<string, MappedInstrument[]>();
  private readonly opening: Readonly<Record<FeedChannel, readonly OpeningSnapshot[]>>;
  private readonly openingUnderlyings: readonly string[];

  /** Takes a snapshot of the listings. Later it reads from them only what never changes: numbers, names and legs. */
  constructor(
    private readonly listings: () => Listings,
    private readonly openedAt: Micros,
    private readonly send: (channel: FeedChannel, outgoing: Outgoing) => void,
  ) {
    const open = (instrument: Instrument, status: SeriesStatus): OpeningSnapshot => {
      const mapped = this.add(instrument, status);
      mapped.top = instrument.published;
      // The start of day uses 1 for the status and 2 for the quote, so live messages start at 3.
      mapped.sequence = 2;
      return { mapped, status, top: mapped.top };
    };
    const { series, strategies } = listings();
    this.opening = {
      top: series.map((instrument) => open(instrument, instrument.status)),
      complex: strategies.map((instrument) => open(instrument, this.statusOfLegs(instrument.legs))),
    };
    this.openingUnderlyings = [...this.underlyings.keys()];
  }

  /** The messages that follow the reset: the mappings, and then each status and quote. They are generated lazily. */
  *startOfDay(channel: FeedChannel): Generator<Outgoing> {
    const { opening } = this;
    for (const name of this.openingUnderlyings) yield { message: underlyingMessage(this.underlyingIndex(name), name) };
    for (const { mapped } of opening.top) yield { message: this.mappingOf(mapped) };
    if (channel === "complex") for (const { mapped } of opening.complex) yield { message: this.mappingOf(mapped) };
    const { seconds, nanoseconds } = timestampOf(this.openedAt);
    for (const { mapped, status, top } of opening[channel]) {
      const { index } = mapped;
      yield { seconds, message: statusMessage({ seconds, nanoseconds, index, seriesSequence: 1 }, status) };
      yield { seconds, message: quoteMessage({ seconds, nanoseconds, index, seriesSequence: 2 }, top, status) };
    }
  }

  /** Sends the messages for one event. Only public events have a case here, so no private one can reach the feed. */
  publish(event: EngineEvent): void {
    const { time } = event;
    switch (event.type) {
      case "rfr":
      case "auctionEnded": {
        const { terms } = event;
        const mapped = this.mapped(terms.instrument, time);
        if (event.type === "rfr") this.emit(mapped, time, (header) => rfqMessage(header, terms, "start"), terms.id);
        else this.emit(mapped, time, (header) => rfqMessage(header, terms, "end"));
        break;
      }
      case "trade": {
        const mapped = this.mapped(event.taker.instrument, time);
        this.emit(mapped, time, (header) => tradeMessage(header, mapped.channel, event.execution));
        break;
      }
      case "bbo": {
        const mapped = this.mapped(event.instrument, time);
        if (sameTop(mapped.top, event)) break;
        mapped.top = event;
        this.emitQuote(mapped, time);
        break;
      }
      case "seriesStatus":
        this.setStatus(this.mapped(event.instrument, time, event.status), event.status, time);
        for (const strategy of this.strategiesByLeg.get(event.instrument) ?? [])
          this.setStatus(strategy, this.statusOfLegs(strategy.legs), time);
        break;
    }
  }

  /** Sends a new strategy's mapping and status. A definition is public, but the engine has no event for it. */
  defineStrategy(id: string, time: Micros): void {
    this.mapped(id, time);
  }

  /**
   * Looks an instrument up. If it is new to the feed, sends its mapping and its status first. A new series takes
   * `seriesStatus` from its first event.
   */
  private mapped(id: string, time: Micros, seriesStatus?: SeriesStatus): MappedInstrument {
    const known = this.instruments.get(id);
    if (known) return known;
    const instrument = this.listings().get(id);
    const isSeries = instrument.kind === "series";
    const status = isSeries ? present(seriesStatus, "a new series' status") : this.statusOfLegs(instrument.legs);
    const underlyings = this.underlyings.size;
    const mapped = this.add(instrument, status);
    const { underlying } = mapped;
    for (const channel of isSeries ? (["top", "complex"] as const) : [mapped.channel]) {
      if (this.underlyings.size > underlyings)
        this.send(channel, { message: underlyingMessage(this.underlyingIndex(underlying), underlying) });
      this.send(channel, { message: this.mappingOf(mapped) });
    }
    this.emit(mapped, time, (header) => statusMessage(header, status));
    return mapped;
  }

  private add(instrument: Instrument, status: SeriesStatus): MappedInstrument {
    const { id, number } = instrument;
    const isSeries = instrument.kind === "series";
    const underlying = underlyingOf(instrument);
    const mapped: MappedInstrument = {
      id,
      index: isSeries ? number : FIRST_STRATEGY_INDEX + number - 1,
      channel: isSeries ? "top" : "complex",
      underlying,
      legs: isSeries ? NO_LEGS : instrument.legs,
      status,
      top: NO_MARKET,
      sequence: 0,
    };
    this.instruments.set(id, mapped);
    if (!this.underlyings.has(underlying))
      this.underlyings.set(underlying, FIRST_UNDERLYING_INDEX + this.underlyings.size);
    for (const { series } of mapped.legs) {
      const strategies = this.strategiesByLeg.get(series);
      if (strategies) strategies.push(mapped);
      else this.strategiesByLeg.set(series, [mapped]);
    }
    return mapped;
  }

  private mappingOf({ id, index, channel, underlying, legs }: MappedInstrument): FeedMessage {
    return channel === "top"
      ? seriesMessage(index, id, underlying, this.underlyingIndex(underlying))
      : strategyMessage(index, legs, (series) => this.legSeries(series).index);
  }

  /** A halt changes the quote's condition, so its start and its end each send the quote again. */
  private setStatus(mapped: MappedInstrument, status: SeriesStatus, time: Micros): void {
    const before = mapped.status;
    if (status === before) return;
    mapped.status = status;
    this.emit(mapped, time, (header) => statusMessage(header, status, before));
    if (status === "halted" || before === "halted") this.emitQuote(mapped, time);
  }

  private emitQuote(mapped: MappedInstrument, time: Micros): void {
    this.emit(mapped, time, (header) => quoteMessage(header, mapped.top, mapped.status));
  }

  private emit(
    mapped: MappedInstrument,
    time: Micros,
    make: (header: InstrumentHeader) => FeedMessage,
    startedAuctionId?: string,
  ): void {
    const { seconds, nanoseconds } = timestampOf(time);
    const message = make({ seconds, nanoseconds, index: mapped.index, seriesSequence: ++mapped.sequence });
    this.send(mapped.channel, { message, seconds, startedAuctionId });
  }

  private statusOfLegs(legs: readonly Leg[]): SeriesStatus {
    return blockingAmong(legs.map(({ series }) => this.legSeries(series)))?.status ?? "open";
  }

  private legSeries(id: string): MappedInstrument {
    return present(this.instruments.get(id), "the mapping of a strategy's leg");
  }

  private underlyingIndex(name: string): number {
    return present(this.underlyings.get(name), "the mapping of an underlying");
  }
}
