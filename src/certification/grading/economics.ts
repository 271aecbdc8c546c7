// The report's money figures: what the firm made, and what the reference program would have made.
import type { Economics, TradingFigures, WorstFill } from "../../contract/certification-figures.js";
import { formatPrice, SHARES_PER_CONTRACT } from "../../engine/market/units.js";
import type { FillLog, History, Holding, TradingRecord } from "../history.js";
import { auctionWithId, contractsIn, tradingOf } from "../history-queries.js";
import { edgeOf, formatMid, midOf } from "../mids.js";
import { formatDollars } from "../options.js";
import { timelineOf } from "./evidence.js";
import { Exact, edgeInCents, inDollars, sumOfEdges } from "./money.js";
import { largestPosition } from "./positions.js";

const MAX_WORST_FILLS = 10;
const MAX_CURVE_INTERVALS = 500;

function sum<Item>(items: readonly Item[], count: (item: Item) => number): number {
  return items.reduce((total, item) => total + count(item), 0);
}

function contractsOf(fills: readonly FillLog[]): number {
  return sum(fills, ({ legs }) => contractsIn(legs));
}

function netOf(edge: bigint, contracts: number, fee: string): string {
  return formatDollars(inDollars(edge).minus(new Exact(fee).times(contracts)));
}

/** The CUBE Order's price improvement over the initiating price in this fill, in cents. */
function improvementIn({ side, price, quantity, initiatingPrice }: FillLog): bigint {
  if (initiatingPrice === null) return 0n;
  return BigInt(-edgeOf(side, price, initiatingPrice) * SHARES_PER_CONTRACT) * BigInt(quantity);
}

function curveOf(fills: readonly FillLog[], auctionsStarted: number, fee: string): TradingFigures["curve"] {
  const intervals = Math.min(MAX_CURVE_INTERVALS, auctionsStarted);
  let [next, edge, contracts] = [0, 0n, 0];
  return Array.from({ length: intervals + 1 }, (_, point) => {
    const auctions = point === 0 ? 0 : Math.round((point * auctionsStarted) / intervals);
    for (
      let fill = fills[next];
      fill && (fill.auctionsStarted <= auctions || point === intervals);
      fill = fills[++next]
    ) {
      edge += edgeInCents(fill);
      contracts += contractsIn(fill.legs);
    }
    return { auctions, net: netOf(edge, contracts, fee) };
  });
}

function figuresOf(history: History, rounds: readonly TradingRecord[], opening: readonly Holding[]): TradingFigures {
  const { fee } = history.setup.options;
  const fills = rounds.flatMap((round) => round.fills);
  const [edge, contracts] = [sumOfEdges(fills), contractsOf(fills)];
  const ratio = (part: (round: TradingRecord) => number, whole: (round: TradingRecord) => number): number | null =>
    sum(rounds, whole) === 0 ? null : sum(rounds, part) / sum(rounds, whole);
  const largest = largestPosition(opening, fills);
  return {
    contracts,
    winRate: ratio(
      ({ auctions }) => auctions.filled,
      ({ auctions }) => auctions.answered,
    ),
    share: ratio(
      (round) => round.contracts.allocated,
      (round) => round.contracts.offered,
    ),
    edge: formatDollars(inDollars(edge)),
    fees: formatDollars(new Exact(fee).times(contracts)),
    net: netOf(edge, contracts, fee),
    improvement: formatDollars(inDollars(fills.reduce((total, fill) => total + improvementIn(fill), 0n))),
    contractsWithNoMid: contractsOf(fills.filter(({ market }) => market === null)),
    largestPosition: largest
      ? {
          contracts: Math.abs(largest.quantity),
          series: largest.series,
          direction: largest.quantity > 0 ? "long" : "short",
        }
      : null,
    curve: curveOf(fills, history.auctionsStarted, fee),
  };
}

function worstFills(history: History): WorstFill[] {
  const priced = history.fills.flatMap((fill) =>
    fill.market ? { fill, market: fill.market, edge: edgeInCents(fill) } : [],
  );
  priced.sort((first, second) => Number(first.edge - second.edge));
  return priced.slice(0, MAX_WORST_FILLS).map(({ fill, market, edge }) => {
    const { auctionId, instrument, side, quantity, price } = fill;
    const auction = auctionWithId(history, auctionId);
    const hasNoBid = market.bid === 0 && fill.legs.length === 1;
    return {
      auctionId,
      scenario: auction?.scenario ?? null,
      instrument,
      side,
      quantity,
      price: formatPrice(price),
      bid: hasNoBid ? null : formatPrice(market.bid),
      ask: formatPrice(market.ask),
      mid: formatMid(midOf(market)),
      edge: formatDollars(inDollars(edge)),
      timeline: auction ? timelineOf(history, auction) : [],
    };
  });
}

export function economicsOf(history: History): Economics {
  return {
    ...figuresOf(history, [tradingOf(history)], history.openingPositions),
    worstFills: worstFills(history),
    reference: figuresOf(history, history.reference, []),
  };
}
