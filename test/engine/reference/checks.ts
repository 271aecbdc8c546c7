// The checks at the start: a paired order gets a refusal code, or its range.
import { other, type PairCommand, type Side, sign } from "../support/commands.js";
import { cubeBest, legMarkets, smallestRatio } from "./complex-book.js";
import { bookSide, highest, legsOf, lowest, plus, reaches, type Series, type State, seriesOf } from "./state.js";

type Checked = string | { initiating: number; bound: number };

export function seriesIn(state: State, instrument: string): Series[] {
  return (legsOf(state, instrument)?.map((leg) => leg.series) ?? [instrument]).map((id) => seriesOf(state, id));
}

export function statusRefusal(state: State, instrument: string) {
  const statuses = seriesIn(state, instrument).map((series) => series.status);
  if (statuses.includes("preopen") || statuses.includes("closed")) return "SERIES_NOT_OPEN";
  return statuses.includes("halted") ? "SERIES_HALTED" : null;
}

function commonRefusal(state: State, pair: PairCommand) {
  const legs = legsOf(state, pair.instrument);
  const status = statusRefusal(state, pair.instrument);
  if (status) return status;
  if (seriesIn(state, pair.instrument).some((s) => s.closesAt !== null && s.closesAt - state.now <= 1000)) {
    return "FINAL_SECOND";
  }
  if (pair.contraCapacity === "customer") return "CONTRA_IS_CUSTOMER";
  if (legs && pair.guarantee === "autoMatch") return "AUTO_MATCH_NOT_ALLOWED";
  if (!pair.allOrNone) return null;
  if (pair.quantity * (legs ? smallestRatio(legs) : 1) < 500) return "AON_TOO_SMALL";
  if (pair.guarantee !== "stop") return "AON_NEEDS_STOP";
  return pair.capacity === "customer" && !pair.customerNotified ? "AON_NOTICE_MISSING" : null;
}

function rangeRefusal(pair: PairCommand, initiating: number, bound: number) {
  if (!reaches(pair.side, pair.price, bound)) return "LIMIT_OUTSIDE_RANGE";
  if (!reaches(pair.side, initiating, bound)) return "NO_PERMISSIBLE_RANGE";
  if (pair.contraPrice !== null && !reaches(pair.side, initiating, pair.contraPrice)) return "GUARANTEE_OUTSIDE_RANGE";
  return null;
}

/** One side of the market as the checks see it: a collared order stands one collar further on. */
function marketSide(state: State, id: string, side: Side) {
  const orders = bookSide(state, id, side).map((order) => ({
    customer: order.customer,
    price: order.restsAt! + sign(side) * (order.collar?.width ?? 0),
  }));
  const ours = highest(side, ...orders.map((order) => order.price));
  const national = highest(side, ours, seriesOf(state, id).away[side]?.price);
  return { ours, national, customer: orders.some((order) => order.customer && order.price === ours) };
}

function checkSingleLeg(state: State, pair: PairCommand): Checked {
  const { side } = pair;
  const cent = sign(side);
  const small = pair.quantity < 50;
  const near = marketSide(state, pair.instrument, side);
  const far = marketSide(state, pair.instrument, other(side));
  const width = (from: number | null, to: number | null) => (from === null || to === null ? null : cent * (to - from));
  if ((side === "buy" ? far : near).national === null) return "NO_MARKET";
  if ((width(near.national, far.national) ?? 0) < 0) return "NBBO_CROSSED";
  if (small && width(near.ours, far.ours) === 1) return "BBO_ONE_CENT_WIDE";
  const initiating = lowest(side, pair.price, far.national, small ? plus(far.ours, -cent) : null)!;
  const bound = highest(side, near.national, small || near.customer ? plus(near.ours, cent) : null) ?? 1;
  const refusal = rangeRefusal(pair, initiating, bound);
  if (refusal) return refusal;
  const finalPrice = pair.guarantee === "stop" ? highest(side, pair.contraPrice, bound) : initiating;
  if (small && width(near.national, far.national) === 1 && finalPrice !== far.national! - cent) {
    return "NBBO_ONE_CENT_WIDE";
  }
  return { initiating, bound };
}

function checkComplex(state: State, pair: PairCommand): Checked {
  if (!legMarkets(state, pair.instrument)) return "NO_MARKET";
  const bound = cubeBest(state, pair.instrument, pair.side);
  const initiating = lowest(pair.side, pair.price, cubeBest(state, pair.instrument, other(pair.side)))!;
  const refusal = rangeRefusal(pair, initiating, bound);
  if (refusal) return refusal;
  if (pair.guarantee === "stop" && !reaches(pair.side, pair.contraPrice!, bound)) return "GUARANTEE_OUTSIDE_RANGE";
  return { initiating, bound };
}

export function checkPair(state: State, pair: PairCommand): Checked {
  return commonRefusal(state, pair) ?? (legsOf(state, pair.instrument) ? checkComplex : checkSingleLeg)(state, pair);
}
