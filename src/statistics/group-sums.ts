// The figures for a group of auctions, such as those with one guarantee or one reason for their end: note 95.
import { type AuctionGroup, type EarlyEnds, ENDERS } from "../contract/statistics.js";
import { type AuctionTrade, contractsOf, enderOf, improvementOver } from "./auction-facts.js";
import { ImprovementSum, percent, recordOf, TimingSum } from "./measures.js";
import type { EndedAuction } from "./scope.js";
import type { SizeSums } from "./size-sums.js";

const BUCKET_MS = 50;

export class GroupSums {
  private auctions = 0;
  private trades = 0;
  private contracts = 0;
  private readonly improvement = new ImprovementSum();

  add(trades: readonly AuctionTrade[]): void {
    this.auctions += 1;
    this.trades += trades.length;
    this.contracts += contractsOf(trades);
    this.improvement.addTrades(trades);
  }

  view(all: SizeSums): AuctionGroup {
    const { auctions, trades, contracts } = this;
    return {
      auctions,
      percentOfAuctions: percent(auctions, all.orders.cube),
      trades,
      percentOfTrades: percent(trades, all.trades.cube),
      contracts,
      improvement: this.improvement.view(),
    };
  }
}

export class EarlyEndSums {
  private readonly group = new GroupSums();
  private readonly endedAfter = new TimingSum((fromMs) => fromMs + BUCKET_MS);
  private readonly endedBy = recordOf(ENDERS, () => new GroupSums());
  private readonly overStop = { auctions: 0, improvedAuctions: 0, improvement: new ImprovementSum() };

  add(auction: EndedAuction, trades: readonly AuctionTrade[]): void {
    const { terms, outcome } = auction;
    this.group.add(trades);
    this.endedAfter.add(outcome.endedAt - terms.startedAt);
    const ender = enderOf(auction, trades);
    if (ender !== null) this.endedBy[ender].add(trades);
    if (terms.guarantee.kind !== "stop") return;
    // With a stop, the final price is the stop as the range has repriced it.
    const gain = ({ price }: AuctionTrade): number => improvementOver(terms.side, outcome.finalPrice, price);
    this.overStop.auctions += 1;
    if (trades.some((trade) => gain(trade) > 0)) this.overStop.improvedAuctions += 1;
    for (const trade of trades) this.overStop.improvement.add(gain(trade), trade.quantity);
  }

  view(all: SizeSums): EarlyEnds {
    return {
      ...this.group.view(all),
      endedAfter: this.endedAfter.view(),
      endedBy: recordOf(ENDERS, (ender) => this.endedBy[ender].view(all)),
      overStop: { ...this.overStop, improvement: this.overStop.improvement.view() },
    };
  }
}
