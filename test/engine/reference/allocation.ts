// The moving bound, what counts as a response, and the allocation at an auction's end.
import { other, sign, sum } from "../support/commands.js";
import {
  type Auction,
  best,
  bookSide,
  cancel,
  displayed,
  highest,
  lowest,
  type Order,
  oldestFirst,
  plus,
  proRata,
  reaches,
  type State,
  trade,
} from "./state.js";

interface Interest {
  order: Order;
  price: number;
  size: number;
}

export function boundOf(state: State, auction: Auction) {
  const { side, instrument } = auction;
  if (auction.legMarkets) return auction.bound;
  const bid = best(state, instrument, side);
  const customer = bookSide(state, instrument, side).some((order) => order.customer && order.restsAt === bid);
  const moved = auction.pair.quantity < 50 || customer ? plus(bid, sign(side)) : bid;
  return lowest(side, auction.initiating, highest(side, auction.bound, moved))!;
}

export const working = (state: State, auction: Auction, price: number) =>
  highest(auction.side, price, boundOf(state, auction))!;

export const liveGtx = (state: State, auction: Auction) =>
  oldestFirst(state.orders.filter((order) => order.auction === auction.id && order.open > 0));

/** `arriving` is an unrelated limit order that ends the auction without having reached the book. */
export function responsesOf(state: State, auction: Auction, arriving?: Order): Interest[] {
  const unrelated = bookSide(state, auction.instrument, other(auction.side)).filter((o) => o.time > auction.cube.time);
  return oldestFirst([...liveGtx(state, auction), ...unrelated, ...(arriving ? [arriving] : [])])
    .filter((order) => reaches(auction.side, auction.worstPrice, order.limit!))
    .map((order) => ({
      order,
      price: working(state, auction, order.limit!),
      size: Math.min(displayed(order), auction.pair.quantity),
    }));
}

function marketOrderPrice(state: State, auction: Auction, responses: Interest[]) {
  const { side, pair, initiating } = auction;
  const contra = pair.contraPrice === null ? null : working(state, auction, pair.contraPrice);
  const middle = (initiating + boundOf(state, auction)) / 2;
  const midpoint = side === "buy" ? Math.ceil(middle) : Math.floor(middle);
  return lowest(side, contra, ...responses.map((response) => response.price)) ?? midpoint;
}

interface AllocationInput {
  responses: Interest[];
  restingCustomers: Interest[];
  finalPrice: number;
  /** The Contra's guarantee in contracts, or null where the Contra takes no part. */
  guarantee: number | null;
}

function share(
  state: State,
  auction: Auction,
  { responses, restingCustomers, finalPrice, guarantee }: AllocationInput,
) {
  const { cube, contra, pair, side } = auction;
  const give = (order: Order, quantity: number, price: number, reason: string) =>
    trade(state, [cube, order], Math.min(quantity, cube.open), price, reason, auction.legMarkets);
  const bySize = (group: Interest[], price: number, reason: string) => {
    const sizes = group.map((each) => each.size);
    for (const [i, quantity] of proRata(cube.open, sizes).entries()) give(group[i].order, quantity, price, reason);
  };
  const customersFirst = (group: Interest[], price: number) => {
    const customers = group.filter((each) => each.order.customer);
    if (auction.legMarkets) bySize(customers, price, "customerPriority");
    else for (const each of customers) give(each.order, each.size, price, "customerPriority");
  };
  const others = (group: Interest[]) => group.filter((each) => !each.order.customer);
  const lacks = () => Math.max(0, (guarantee ?? 0) - (pair.quantity - contra.open));
  const willing = (price: number) =>
    pair.guarantee === "autoMatch" ||
    (pair.guarantee === "autoMatchLimit" && reaches(side, price, working(state, auction, pair.contraPrice!)));

  const prices = [...new Set(responses.map((each) => each.price))].sort((a, b) => sign(side) * (a - b));
  for (const price of prices.filter((each) => !reaches(side, each, finalPrice))) {
    const here = responses.filter((each) => each.price === price);
    const size = sum(here.map((each) => each.size));
    const remaining = cube.open;
    customersFirst(here, price);
    if (lacks() > 0 && willing(price)) {
      if (2 * size < remaining) give(contra, size, price, "autoMatch");
      else give(contra, lacks(), price, "guarantee");
    }
    bySize(others(here), price, "proRata");
  }
  const last = responses.filter((each) => each.price === finalPrice);
  customersFirst([...restingCustomers, ...last], finalPrice);
  give(contra, lacks(), finalPrice, "guarantee");
  bySize(others(last), finalPrice, "proRata");
  if (guarantee !== null) give(contra, cube.open, finalPrice, "remainder");
}

function allocateAllOrNone(state: State, auction: Auction, input: AllocationInput) {
  const { cube, contra, side } = auction;
  const all = [...input.responses, ...input.restingCustomers].filter((e) => reaches(side, input.finalPrice, e.price));
  const enough = (group: Interest[]) => sum(group.map((each) => each.size)) >= cube.open;
  const customer = all.some((each) => each.order.customer);
  if (enough(all.filter((each) => each.price !== input.finalPrice)) || (customer && enough(all))) {
    share(state, auction, { ...input, guarantee: null });
  } else if (customer) {
    cancel(state, cube, "allOrNoneUnfilled");
    cancel(state, contra, "allOrNoneUnfilled");
  } else trade(state, [cube, contra], cube.open, input.finalPrice, "allOrNone", auction.legMarkets);
}

/** `arriving` is the opposite-side order, other than GTX, that ended the auction. */
export function allocate(state: State, auction: Auction, arriving?: Order) {
  const { pair, side, cube } = auction;
  const market = arriving?.limit === null ? arriving : undefined;
  const responses = responsesOf(state, auction, market ? undefined : arriving);
  const finalPrice = pair.guarantee === "stop" ? working(state, auction, pair.contraPrice!) : auction.worstPrice;
  const count = responses.length + (market ? 1 : 0);
  let guarantee = Math.max(1, Math.floor((pair.quantity * (count === 1 ? 50 : 40)) / 100));
  while (100 * guarantee > pair.quantity * (pair.allocationPercent ?? 100)) guarantee -= 1;
  const restingCustomers = (auction.legMarkets ? [] : bookSide(state, auction.instrument, other(side)))
    .filter((order) => order.customer && order.time < cube.time && reaches(side, finalPrice, order.restsAt!))
    .map((order) => ({ order, price: working(state, auction, order.restsAt!), size: displayed(order) }));
  if (market) {
    const price = marketOrderPrice(state, auction, responses);
    const size = Math.min(market.open, pair.quantity);
    if (pair.allOrNone) responses.push({ order: market, price, size });
    else trade(state, [cube, market], size, price, "marketOrder");
  }
  (pair.allOrNone ? allocateAllOrNone : share)(state, auction, { responses, restingCustomers, finalPrice, guarantee });
  cancel(state, auction.contra, "auctionEnded");
}
