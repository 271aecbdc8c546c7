// What an arrival, or a move in the legs, does to a running auction.
import { other, sign } from "../support/commands.js";
import { allocate, liveGtx, responsesOf, working } from "./allocation.js";
import { fillable, locksAway, place } from "./book.js";
import { cubeBest, improvedDerived, legMarkets, placeComplex, takeComplex } from "./complex-book.js";
import {
  type Auction,
  auctionIn,
  best,
  cancel,
  highest,
  legsOf,
  lowest,
  nationalBest,
  type Order,
  reaches,
  resting,
  type State,
} from "./state.js";

const gtxAtWorkingPrices = (state: State, auction: Auction) =>
  liveGtx(state, auction).map((order) => ({ order, price: working(state, auction, order.limit!) }));

/** `by` is the order that ends the auction before it has touched the book. */
export function endAuction(state: State, auction: Auction, reason: string, by?: Order) {
  state.auctions = state.auctions.filter((each) => each !== auction);
  state.out.push({ at: state.now, what: "ended", auction: auction.id, reason });
  const unrelated = by?.kind === "gtx" ? undefined : by;
  const sameSide = unrelated?.side === auction.side;
  const gtx = gtxAtWorkingPrices(state, auction);
  allocate(state, auction, sameSide || unrelated?.killed ? undefined : unrelated);
  if (auction.legMarkets) {
    if (sameSide) for (const { order, price } of gtx) order.restsAt = price;
    if (unrelated) placeComplex(state, unrelated);
    for (const { order } of gtx) order.restsAt = null;
    for (const { order } of gtx) takeComplex(state, order);
  } else if (unrelated) place(state, unrelated, sameSide ? gtx : []);
  for (const { order } of gtx) cancel(state, order, "auctionEnded");
}

function marketable(state: State, order: Order) {
  if (order.limit === null) return true;
  const facing = (order.routable || order.kind === "quote" ? nationalBest : best)(
    state,
    order.instrument,
    other(order.side),
  );
  return facing !== null && reaches(order.side, order.limit, facing);
}

function singleLegReason(state: State, auction: Auction, order: Order) {
  if (order.allOrNone) return null;
  if (order.side !== auction.side) return marketable(state, order) ? "oppositeSideMarketable" : null;
  const gtxResponses = responsesOf(state, auction).filter((response) => response.order.kind === "gtx");
  if (marketable(state, order) || gtxResponses.some(({ price }) => reaches(order.side, order.limit!, price))) {
    return "sameSideMarketable";
  }
  const wouldRest = !order.ioc && !locksAway(state, order, order.limit!);
  return wouldRest && !reaches(order.side, auction.initiating, order.limit!) ? "sameSideImproves" : null;
}

function arriveInSeries(state: State, order: Order, auction?: Auction) {
  const reason = auction && singleLegReason(state, auction, order);
  if (reason) return endAuction(state, auction, reason, order);
  if (order.kind !== "gtx") place(state, order);
  if (!auction) return;
  const gtx = gtxAtWorkingPrices(state, auction);
  const waiting = resting(state, order.instrument).filter((each) => each.allOrNone);
  if (waiting.some((each) => fillable(state, each, each.side === auction.side ? gtx : []))) {
    endAuction(state, auction, "allOrNoneFillable");
  }
}

const crossesResponse = (state: State, auction: Auction, bound: number) =>
  responsesOf(state, auction).some(({ price }) => !reaches(auction.side, price, bound));

function complexReason(state: State, auction: Auction, bound: number, worstPrice: number) {
  const { side, pair } = auction;
  const above = (first: number, second: number) => !reaches(side, second, first);
  if (above(bound, auction.initiating)) return "sameSideImproves";
  if (crossesResponse(state, auction, bound)) return "sameSideCrossesResponse";
  if (pair.guarantee === "stop" && above(bound, pair.contraPrice!)) return "sameSideCrossesStop";
  return above(highest(side, pair.contraPrice, bound)!, worstPrice) ? "legMarketImproves" : null;
}

function complexArrivalReason(state: State, auction: Auction, order: Order) {
  const { side } = auction;
  if (order.side !== side) return reaches(side, order.limit!, auction.bound) ? null : "oppositeSideMarketable";
  const bound = highest(side, auction.bound, order.limit! + sign(side))!;
  if (order.ioc) return crossesResponse(state, auction, bound) ? "sameSideCrossesResponse" : null;
  return complexReason(state, auction, bound, auction.worstPrice);
}

export function arrive(state: State, order: Order) {
  const auction = auctionIn(state, order.instrument);
  if (!legsOf(state, order.instrument)) return arriveInSeries(state, order, auction);
  const reason = auction && complexArrivalReason(state, auction, order);
  if (reason) endAuction(state, auction, reason, order);
  else if (order.kind !== "gtx") placeComplex(state, order);
}

/** Moves a Complex CUBE's range to where the markets now put it, unless that ends it. */
export function followMarkets(state: State, auction: Auction) {
  const { instrument, side } = auction;
  const markets = legMarkets(state, instrument);
  if (!markets) return;
  const bound = cubeBest(state, instrument, side);
  const worstPrice = lowest(side, auction.initiating, improvedDerived(state, instrument, other(side)))!;
  const reason = complexReason(state, auction, bound, worstPrice);
  if (reason) endAuction(state, auction, reason);
  else Object.assign(auction, { bound, worstPrice, legMarkets: markets });
}
