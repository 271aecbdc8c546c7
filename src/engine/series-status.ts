import { type Auction, byStart } from "./auction/auction.js";
import { endAuction } from "./auction/life-cycle.js";
import type { Ledger } from "./ledger.js";
import type { Instrument, Series, SeriesStatus } from "./market/instrument.js";
import type { Micros } from "./market/units.js";

export function scheduleClose(ledger: Ledger, series: Series, closesAt: Micros | null): void {
  series.closesAt = closesAt;
  ledger.closes.set(series, closesAt);
  ledger.changes.series.push(series);
}

/**
 * Leaving `open` ends each auction in these series and their strategies, in the order in which they began
 * [971.1NY(c)(3); 971.2NY(c)(2) and .03]. Only a close cancels resting orders. For a close, this returns the
 * instruments whose books the caller must then empty.
 */
export function changeStatus(ledger: Ledger, all: readonly Series[], status: SeriesStatus): Instrument[] {
  const changing = all
    .filter((series) => series.status !== status)
    .sort((first, second) => first.number - second.number);
  const affected = new Set<Instrument>();
  for (const series of changing) {
    series.status = status;
    ledger.touched.add(series);
    ledger.changes.series.push(series);
    ledger.changes.events.push({ type: "seriesStatus", time: ledger.now, instrument: series.id, status });
    affected.add(series);
    for (const strategy of [...series.activeStrategies].sort((first, second) => first.number - second.number)) {
      affected.add(strategy);
    }
  }
  if (status === "open") return [];
  const auctions: Auction[] = [...affected].flatMap((instrument) => instrument.auction ?? []);
  for (const auction of auctions.sort(byStart)) endAuction(ledger, auction, "halt", null);
  return status === "closed" ? [...affected] : [];
}
