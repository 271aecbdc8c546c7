// Maps a message's series tags, or its legs, to a listed instrument and to the side that the sender takes in it.
import { MAX_QUANTITY } from "../../contract/values.js";
import { assert } from "../../engine/assert.js";
import { canonicalLegs, legsFault } from "../../engine/complex/canonical-legs.js";
import type { Instrument, Leg } from "../../engine/market/instrument.js";
import { Refusal } from "../../engine/market/refusal.js";
import type { Side } from "../../engine/market/side.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";
import type { Fields } from "../codec/decode.js";
import { field } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import type { EchoedLeg } from "./echoed-fields.js";
import { type Reason, Refused, refusedFor, refusedLegs, resultOf } from "./reasons.js";
import { type FixRequest, priceOf, sideOf } from "./request.js";

/** What an order, or one side of a cross, wants to trade, in the engine's terms. */
export interface ParsedOrder {
  /** Undefined for a strategy that no one has defined yet. */
  readonly instrument: Instrument | undefined;
  /** The strategy's legs as the exchange stores them. */
  readonly strategyLegs: readonly Leg[] | undefined;
  readonly side: Side;
  /** The limit price. For a strategy it is what the buyer pays, whichever side the sender takes. */
  readonly price: Cents | undefined;
  readonly legs: readonly EchoedLeg[] | undefined;
}

/**
 * The strike in an OCC symbol has five digits of dollars and three of thousandths. No listed series has any other
 * strike.
 */
const STRIKE = /^0*(\d{0,5})(?:\.(\d{0,3})0*)?$/;

/** `date` is YYYYMMDD. */
function findSeries({ session }: FixRequest, root: string, date: string, isCall: boolean, strike: string): Instrument {
  const [isStrike, dollars = "", thousandths = ""] = STRIKE.exec(strike) ?? [];
  const symbol = `${root}${date.slice(2)}${isCall ? "C" : "P"}${dollars.padStart(5, "0")}${thousandths.padEnd(3, "0")}`;
  const series = isStrike && date.startsWith("20") ? session.exchange.listings.find(symbol) : undefined;
  if (series) return series;
  const named = `${root} ${date} ${isCall ? "call" : "put"} ${strike}`;
  const detail = `This session has no series ${named}. GET /v1/instruments lists those it has.`;
  throw new Refused("unknownSeries", `No ${named}`, detail);
}

function singleLeg(request: FixRequest, own: Fields): ParsedOrder {
  const { fields } = request.message;
  const price = priceOf(own, false);
  const date = fields.required(TAG.MaturityMonthYear) + fields.required(TAG.MaturityDay).padStart(2, "0");
  const isCall = fields.get(TAG.PutOrCall) === "1";
  const instrument = findSeries(request, fields.required(TAG.Symbol), date, isCall, fields.required(TAG.StrikePrice));
  return { instrument, strategyLegs: undefined, side: sideOf(own.required(TAG.Side)), price, legs: undefined };
}

function readLeg(request: FixRequest, leg: Fields): EchoedLeg & Leg {
  const root = leg.required(TAG.LegSymbol);
  const date = leg.required(TAG.LegMaturityDate);
  const isCall = leg.get(TAG.LegCFICode) === "OC";
  const strike = leg.required(TAG.LegStrikePrice);
  const side = leg.required(TAG.LegSide);
  const tags = [
    field(TAG.LegRefID, leg.required(TAG.LegRefID)),
    field(TAG.Side, side),
    field(TAG.Symbol, root),
    field(TAG.MaturityMonthYear, date.slice(0, 6)),
    field(TAG.MaturityDay, date.slice(6)),
    field(TAG.PutOrCall, Number(isCall)),
    field(TAG.StrikePrice, strike),
  ].join("");
  const series = findSeries(request, root, date, isCall, strike).id;
  return { series, side: sideOf(side), ratio: Number(leg.required(TAG.LegRatioQty)), tags };
}

function checkLegs(fields: Fields, entries: readonly Fields[], legs: readonly Leg[]): void {
  if (new Set(entries.map((leg) => Number(leg.get(TAG.LegRefID)))).size < entries.length)
    throw refusedFor("other", TAG.LegRefID, (name) => `Give each leg its ${name}`, "two legs have the same");
  const maxUnits = Math.floor(MAX_QUANTITY / Math.max(...legs.map(({ ratio }) => ratio)));
  if (Number(fields.get(TAG.OrderQty)) > maxUnits) {
    const detail = `no leg may have more than ${MAX_QUANTITY} contracts`;
    throw refusedFor("other", TAG.OrderQty, (name) => `${name} takes up to ${maxUnits}`, detail);
  }
}

/**
 * Reads a complex order. Its legs give the sender's own sides, so if the stored strategy is their opposite, the sender
 * sells that strategy.
 */
function complex(request: FixRequest, own: Fields): ParsedOrder {
  const { listings } = request.session.exchange;
  const pays = priceOf(own, true);
  const entries = own.group(TAG.NoLegs);
  const sent = entries.map((leg) => readLeg(request, leg));
  const legsError = legsFault(sent, listings.underlyingOf);
  if (legsError) throw refusedLegs(legsError);
  checkLegs(request.message.fields, entries, sent);
  const canonical = canonicalLegs(sent, listings.underlyingOf);
  assert(!(canonical instanceof Refusal), "legs with no fault are a strategy");
  return {
    instrument: listings.findByLegs(canonical.legs),
    strategyLegs: canonical.legs,
    side: canonical.inverted ? "sell" : "buy",
    price: canonical.inverted && pays !== undefined ? 0 - pays : pays,
    legs: sent.map(({ series, ratio, tags }) => ({ series, ratio, tags })),
  };
}

/** `own` holds the order's own fields: one entry of NoSides(552) for a cross, or else the whole message. */
export function parseOrder(request: FixRequest, own: Fields = request.message.fields): ParsedOrder {
  return own.get(TAG.NoLegs) === undefined ? singleLeg(request, own) : complex(request, own);
}

/** Returns the order's instrument, and first defines it if it is a new strategy. */
export function ensureListed(
  request: FixRequest,
  { instrument, strategyLegs = [] }: ParsedOrder,
  defaultReason: Reason,
): Instrument {
  if (instrument) return instrument;
  const outcome = request.transaction.submit({ type: "defineStrategy", body: { legs: [...strategyLegs] } });
  return request.session.exchange.listings.get(resultOf(outcome, defaultReason).definition.id);
}

/** The limit price, formatted for a command's body. */
export function limitOf({ price }: ParsedOrder): string | undefined {
  return price === undefined ? undefined : formatPrice(price);
}
