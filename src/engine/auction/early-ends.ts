// The conditions that end a single-leg auction early [971.1NY(c)(4)]. If several apply, the first is reported.
import { whyItCannotRest } from "../book/placement.js";
import { fillableAllOrNone } from "../book/waiting-orders.js";
import { nationalBestPrice, type Series } from "../market/instrument.js";
import type { Order } from "../market/order.js";
import { isMoreAggressive, opposite, reaches } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { type Auction, type EndReason, workingPrice } from "./auction.js";

/** Routable orders and quotes are judged against the NBBO, all others against the BBO. */
function isMarketable(series: Series, order: Order): boolean {
  if (order.price === null) return true;
  const other = opposite(order.side);
  const national = order.routable || order.kind === "quote";
  return reaches(order.side, order.price, national ? nationalBestPrice(series, other) : series.book.bestPrice(other));
}

function reachesGtxResponse(auction: Auction, limit: Cents): boolean {
  const { side } = auction.terms;
  for (const order of auction.gtx) {
    const price = workingPrice(auction, order.price);
    if (reaches(side, auction.range.worstPrice, price) && reaches(side, limit, price)) return true;
  }
  return false;
}

/** Why an arriving order ends the auction, if it does. Tested before the order reaches the book [(c)(4)(B) to (D)]. */
export function singleLegEarlyEnd(series: Series, auction: Auction, order: Order): EndReason | undefined {
  if (order.allOrNone) return undefined;
  const { side, initiatingPrice } = auction.terms;
  if (order.side !== side) return isMarketable(series, order) ? "oppositeSideMarketable" : undefined;
  if (isMarketable(series, order) || reachesGtxResponse(auction, order.workingPrice)) return "sameSideMarketable";
  const wouldRest = whyItCannotRest(series, order) === undefined;
  return wouldRest && isMoreAggressive(side, order.workingPrice, initiatingPrice) ? "sameSideImproves" : undefined;
}

/**
 * True if a resting AON order can be filled, which ends the auction [(c)(4)(E)]. Tested after the arriving order has
 * been placed. GTX orders count toward filling an AON order on the CUBE Order's side.
 */
export function isAllOrNoneFillable(series: Series, auction: Auction): boolean {
  const { side } = auction.terms;
  if (fillableAllOrNone(series, opposite(side)).length > 0) return true;
  if (series.book.allOrNone[side].best() === undefined) return false;
  const gtx = [...auction.gtx].map((order) => ({
    price: workingPrice(auction, order.price),
    size: order.openQuantity,
  }));
  return fillableAllOrNone(series, side, gtx).length > 0;
}
