// The figures that the SEC asked for by size of order: note 94, and note 95's items A to D.
import {
  COUNTERPARTIES,
  type Counterparty,
  type SizeStatistics,
  type SpreadRow,
  type Volume,
} from "../contract/statistics.js";
import type { Cents } from "../engine/market/units.js";
import { type AuctionTrade, counterpartyOf, participantsOf, spreadOf } from "./auction-facts.js";
import { average, ImprovementSum, percent, recordOf } from "./measures.js";
import type { EndedAuction } from "./scope.js";

interface VolumeSum {
  book: number;
  cube: number;
}

interface SpreadSum {
  auctions: number;
  readonly initiators: Map<string, number>;
  readonly contracts: Record<Counterparty, number>;
}

function countOne<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** Sorts the rows by key, with null last. */
function ascending<Key extends number | null, Value>(rows: Map<Key, Value>): [Key, Value][] {
  return [...rows].sort(
    ([first], [second]) => (first ?? Number.POSITIVE_INFINITY) - (second ?? Number.POSITIVE_INFINITY),
  );
}

function viewVolume({ book, cube }: VolumeSum, allSizes: VolumeSum): Volume {
  const exchange = book + cube;
  return {
    exchange,
    cube,
    percentInCube: percent(cube, exchange),
    percentOfExchange: percent(exchange, allSizes.book + allSizes.cube),
    percentOfCube: percent(cube, allSizes.cube),
  };
}

function viewSpread([spreadCents, sum]: [Cents | null, SpreadSum]): SpreadRow {
  const contracts = Object.values(sum.contracts).reduce((total, taken) => total + taken);
  return {
    spreadCents,
    auctions: sum.auctions,
    initiators: [...sum.initiators].map(([firm, auctions]) => ({ firm, auctions })),
    contracts,
    counterparties: recordOf(COUNTERPARTIES, (kind) => ({
      contracts: sum.contracts[kind],
      percent: percent(sum.contracts[kind], contracts),
    })),
  };
}

export class SizeSums {
  readonly orders: VolumeSum = { book: 0, cube: 0 };
  readonly trades: VolumeSum = { book: 0, cube: 0 };
  readonly contracts: VolumeSum = { book: 0, cube: 0 };
  private readonly spread = { total: 0, auctions: 0 };
  private readonly improvement = new ImprovementSum();
  private readonly bySpread = new Map<Cents | null, SpreadSum>();
  private readonly byImprovement = new Map<Cents | null, { trades: number; contracts: number }>();
  private readonly byParticipants = new Map<number, number>();

  addBookOrder(): void {
    this.orders.book += 1;
  }

  addBookTrade(quantity: number): void {
    this.trades.book += 1;
    this.contracts.book += quantity;
  }

  addAuction(auction: EndedAuction, trades: readonly AuctionTrade[]): void {
    const { terms } = auction;
    const atSpread = this.addSpread(spreadOf(terms));
    countOne(atSpread.initiators, terms.firm);
    countOne(this.byParticipants, participantsOf(auction));
    this.orders.cube += 1;
    this.trades.cube += trades.length;
    this.improvement.addTrades(trades);
    for (const trade of trades) {
      this.contracts.cube += trade.quantity;
      atSpread.contracts[counterpartyOf(terms, trade)] += trade.quantity;
      const row = this.byImprovement.get(trade.improvement) ?? { trades: 0, contracts: 0 };
      row.trades += 1;
      row.contracts += trade.quantity;
      this.byImprovement.set(trade.improvement, row);
    }
  }

  /** `pause` is awaited between rows, since a session with wide markets has thousands of them. */
  async view(allSizes: SizeSums, pause: () => Promise<void>): Promise<SizeStatistics> {
    const view: SizeStatistics = {
      auctions: this.orders.cube,
      orders: viewVolume(this.orders, allSizes.orders),
      trades: viewVolume(this.trades, allSizes.trades),
      contracts: viewVolume(this.contracts, allSizes.contracts),
      averageSpreadCents: average(this.spread.total, this.spread.auctions),
      bySpread: [],
      improvement: this.improvement.view(),
      byImprovement: [],
      byParticipants: ascending(this.byParticipants).map(([participants, auctions]) => ({
        participants,
        auctions,
        percent: percent(auctions, this.orders.cube),
      })),
    };
    for (const row of ascending(this.bySpread)) {
      await pause();
      view.bySpread.push(viewSpread(row));
    }
    for (const [cents, { trades, contracts }] of ascending(this.byImprovement)) {
      await pause();
      const percentOfTrades = percent(trades, this.trades.cube);
      const percentOfContracts = percent(contracts, this.contracts.cube);
      view.byImprovement.push({ cents, trades, percentOfTrades, contracts, percentOfContracts });
    }
    return view;
  }

  private addSpread(spread: Cents | null): SpreadSum {
    if (spread !== null) {
      this.spread.total += spread;
      this.spread.auctions += 1;
    }
    const sum = this.bySpread.get(spread) ?? {
      auctions: 0,
      initiators: new Map(),
      contracts: recordOf(COUNTERPARTIES, () => 0),
    };
    sum.auctions += 1;
    this.bySpread.set(spread, sum);
    return sum;
  }
}
