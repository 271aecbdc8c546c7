// The operator's report on auction quality: one pass each over auctions, orders and fills.

import type { FillEvent } from "../contract/events.js";
import { parseTime } from "../contract/format.js";
import { EARLY_END_REASONS, type EarlyEnds, SIZE_CLASSES, type Statistics } from "../contract/statistics.js";
import { GUARANTEES } from "../engine/auction/auction.js";
import { isImmediate } from "../engine/market/order.js";
import { sizeClassOf, tradesOf } from "./auction-facts.js";
import { EarlyEndSums, GroupSums } from "./group-sums.js";
import { recordOf } from "./measures.js";
import type { EndedAuction, Scope } from "./scope.js";
import type { SessionReader } from "./session-reader.js";
import { SizeSums } from "./size-sums.js";

class Sums {
  runningAuctions = 0;
  readonly all = new SizeSums();
  readonly bySize = recordOf(SIZE_CLASSES, () => new SizeSums());
  readonly byGuarantee = recordOf(GUARANTEES, () => new GroupSums());
  readonly fullWindow = new GroupSums();
  readonly early = new EarlyEndSums();
  readonly byReason = recordOf(EARLY_END_REASONS, () => new EarlyEndSums());
  /** Ends by IOC, FOK and NOW orders, which the approval order counts together [note 95, item (g)]. */
  readonly immediateOrCancel = new EarlyEndSums();

  /** The sums to which an order of this size belongs. */
  ofSize(quantity: number): SizeSums[] {
    return [this.all, this.bySize[sizeClassOf(quantity)]];
  }

  addAuction(auction: EndedAuction): void {
    const { terms, outcome } = auction;
    const trades = tradesOf(auction);
    for (const sums of this.ofSize(terms.quantity)) sums.addAuction(auction, trades);
    this.byGuarantee[terms.guarantee.kind].add(trades);
    if (outcome.reason === "timer") {
      this.fullWindow.add(trades);
      return;
    }
    this.early.add(auction, trades);
    this.byReason[outcome.reason].add(auction, trades);
    if (outcome.endedBy && isImmediate(outcome.endedBy)) this.immediateOrCancel.add(auction, trades);
  }
}

async function addBookOrders(sums: Sums, reader: SessionReader, scope: Scope): Promise<void> {
  for await (const { kind, instrument, acceptedAt, quantity } of reader.orders()) {
    if (scope.isPast(acceptedAt)) return;
    if (kind !== "order" || !scope.covers(instrument, acceptedAt)) continue;
    for (const ofSize of sums.ofSize(quantity)) ofSize.addBookOrder();
  }
}

/** A book trade is classed by the size of the order that took it, whose fill is the first of the two. */
async function addBookTrades(sums: Sums, reader: SessionReader, scope: Scope): Promise<void> {
  let lastTradeId: string | undefined;
  for await (const { body } of reader.events("fill")) {
    // Most fills are in auctions, and need no parsing. A user's text cannot match, since its quotes are escaped.
    if (body.includes('"auctionId":')) continue;
    const fill: FillEvent = JSON.parse(body);
    if (fill.venue === "away" || fill.tradeId === lastTradeId) continue;
    lastTradeId = fill.tradeId;
    const time = parseTime(fill.time);
    if (scope.isPast(time)) return;
    if (!scope.covers(fill.instrument, time)) continue;
    // Prefer the fill's copy of the quantity, since a replace may have reduced the order since. A fill from before
    // format 5 has no copy, so its order is read.
    const orderQuantity = fill.orderQuantity ?? reader.order(fill.orderId).quantity;
    for (const ofSize of sums.ofSize(orderQuantity)) ofSize.addBookTrade(fill.quantity);
  }
}

async function view(sums: Sums, reader: SessionReader, scope: Scope): Promise<Statistics> {
  const { all, bySize } = sums;
  const pause = (): Promise<void> => reader.pause();
  const viewEarly = async (early: EarlyEndSums): Promise<EarlyEnds> => {
    await pause();
    return early.view(all);
  };
  const byReason = {} as Statistics["earlyEnds"]["byReason"];
  for (const reason of EARLY_END_REASONS) byReason[reason] = await viewEarly(sums.byReason[reason]);
  return {
    scope: scope.view(reader.asOf),
    runningAuctions: sums.runningAuctions,
    all: await all.view(all, pause),
    under50: await bySize.under50.view(all, pause),
    from50: await bySize.from50.view(all, pause),
    byGuarantee: recordOf(GUARANTEES, (guarantee) => sums.byGuarantee[guarantee].view(all)),
    fullWindow: sums.fullWindow.view(all),
    earlyEnds: {
      all: await viewEarly(sums.early),
      byReason,
      immediateOrCancel: await viewEarly(sums.immediateOrCancel),
    },
  };
}

/** `reader` must be the operator's. */
export async function statisticsOf(reader: SessionReader, scope: Scope): Promise<Statistics> {
  const sums = new Sums();
  for await (const auction of scope.auctions(reader)) {
    if (auction === "running") sums.runningAuctions += 1;
    else sums.addAuction(auction);
  }
  await addBookOrders(sums, reader, scope);
  await addBookTrades(sums, reader, scope);
  return view(sums, reader, scope);
}
