// Lookups and totals over a history, for both the run and the grader.
import { present } from "../engine/assert.js";
import type { Leg } from "../engine/market/instrument.js";
import type { Micros } from "../engine/market/units.js";
import type {
  AuctionLog,
  AuctionOrInstruction,
  ClientOrder,
  FaultLog,
  History,
  Holding,
  InstructionLog,
  TradingRecord,
  TriggeredFault,
} from "./history.js";

/** Counts the leading items for which `holds` is true, by binary search. It must be false for all later items. */
export function countWhile<Item>(items: readonly Item[], holds: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The id may come from a firm's request, so an inherited key such as `constructor` must not match. */
export function auctionWithId({ auctions }: History, id: string | null | undefined): AuctionLog | undefined {
  return typeof id === "string" && Object.hasOwn(auctions, id) ? auctions[id] : undefined;
}

export function auctionOrInstruction(history: History, id: string): AuctionOrInstruction {
  return present(auctionWithId(history, id) ?? history.instructions[id], `the history's ${id}`);
}

export function startedBy(history: History, { started }: Pick<InstructionLog, "started">): AuctionLog[] {
  return started.map((id) => present(auctionWithId(history, id), `the history's ${id}`));
}

export function faultOf(history: History, id: string | null): FaultLog | null {
  return id === null ? null : auctionOrInstruction(history, id).fault;
}

export function isTriggered<Fault extends FaultLog>(fault: Fault): fault is Fault & TriggeredFault {
  return fault.triggered !== null;
}

export interface StagedFault extends FaultLog {
  readonly graded: AuctionOrInstruction;
}

/** Returns a snapshot of each staged fault, with its auction or instruction. */
export function faultsOf(history: History): StagedFault[] {
  return history.faulted.map((id) => {
    const graded = auctionOrInstruction(history, id);
    return { ...present(graded.fault, `the fault of ${id}`), graded };
  });
}

/** True once the scenario of this auction or instruction is over. */
export function isPlayed({ scenariosPlayed }: History, { scenarioNumber }: AuctionOrInstruction): boolean {
  return scenarioNumber <= scenariosPlayed;
}

/**
 * When the firm's time to submit a client's order starts: at the instruction, or at the reconnect or the end of
 * Retry-After if that is later. Null while a fault still hides the instruction from the firm.
 */
export function countsFrom(history: History, { at, hiddenBy, fault }: InstructionLog): Micros | null {
  const backAt = hiddenBy === null ? at : faultOf(history, hiddenBy)?.backAt;
  if (backAt === null || backAt === undefined) return null;
  return Math.max(at, backAt, fault?.kind === "throttle" ? (fault.triggered?.endsAt ?? at) : at);
}

export function differences(order: ClientOrder, other: ClientOrder): (keyof ClientOrder)[] {
  return (Object.keys(order) as (keyof ClientOrder)[]).filter((field) => order[field] !== other[field]);
}

/** Adds holdings to a map of net positions by series, and returns the same map. */
export function addToPositions(positions: Map<string, number>, holdings: Iterable<Holding>): Map<string, number> {
  for (const { series, quantity } of holdings) positions.set(series, (positions.get(series) ?? 0) + quantity);
  return positions;
}

/** The contracts that the buyer of one unit of a strategy receives. */
export function unitOfLegs(legs: readonly Leg[]): Holding[] {
  return legs.map(({ series, side, ratio }) => ({ series, quantity: side === "buy" ? ratio : -ratio }));
}

export function holdingsIn(positions: ReadonlyMap<string, number>): Holding[] {
  return Array.from(positions, ([series, quantity]) => ({ series, quantity }));
}

export function positionsOf({ openingPositions, fills }: History): Map<string, number> {
  return fills.reduce(
    (positions, { legs }) => addToPositions(positions, legs),
    addToPositions(new Map(), openingPositions),
  );
}

export function contractsIn(legs: readonly Holding[]): number {
  return legs.reduce((sum, { quantity }) => sum + Math.abs(quantity), 0);
}

export function tradingOf({ auctions, fills, setup }: History): TradingRecord {
  const answered = Object.values(auctions).filter(({ terms, sent }) => terms.firm !== setup.firm && sent.length > 0);
  const ids = new Set<string | null>(answered.map(({ id }) => id));
  const allocated = fills.filter(({ auctionId, initiatingPrice }) => initiatingPrice !== null && ids.has(auctionId));
  return {
    fills,
    auctions: { answered: answered.length, filled: answered.filter(({ filledQuantity }) => filledQuantity > 0).length },
    contracts: {
      offered: answered.reduce((sum, { terms, legs }) => sum + terms.quantity * contractsIn(legs), 0),
      allocated: allocated.reduce((sum, { legs }) => sum + contractsIn(legs), 0),
    },
  };
}
