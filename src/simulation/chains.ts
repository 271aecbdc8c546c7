import type { Listings } from "../engine/listings.js";
import type { Series } from "../engine/market/instrument.js";
import type { Cents } from "../engine/market/units.js";

/** The series of one underlying. */
export interface Chain {
  /** The price around which the underlying drifts: the strike of its first series. */
  readonly spot: Cents;
  readonly open: Series[];
}

export function strikeOf({ id }: Series): Cents {
  return Number(id.slice(-8)) / 10;
}

/** The index at which a series is, or would be inserted, in a list that is in order of listing. */
export function indexIn(list: readonly Series[], { number }: Series): number {
  let low = 0;
  let high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((list[middle]?.number ?? number) < number) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * An index of the open series, in all and by underlying, so that the house never searches for one. Each list is in
 * order of listing, which is the same after a restart.
 */
export class Chains {
  readonly open: Series[] = [];
  private readonly byUnderlying = new Map<string, Chain>();

  constructor(listings: Listings) {
    for (const series of listings.series) this.update(series);
  }

  of(series: Series): Chain {
    const { underlying } = series;
    const chain = this.byUnderlying.get(underlying) ?? { spot: strikeOf(series), open: [] };
    this.byUnderlying.set(underlying, chain);
    return chain;
  }

  /** Call this for a series that is new, or whose status has changed. */
  update(series: Series): void {
    for (const list of [this.open, this.of(series).open]) {
      const index = indexIn(list, series);
      const listed = list[index] === series;
      if (series.status === "open" && !listed) list.splice(index, 0, series);
      else if (series.status !== "open" && listed) list.splice(index, 1);
    }
  }
}
