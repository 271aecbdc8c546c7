// What a session's series have in common, root by root. The series that a chain adds get the same terms.
import { rootOf, type Series } from "../../engine/market/instrument.js";
import type { Ticks } from "../../engine/market/ticks.js";

export interface ListedRoot {
  /** This and `ticks` are undefined if the root's series differ in them. */
  underlying: string | undefined;
  ticks: Ticks | undefined;
  readonly symbols: string[];
}

export function addToRoot(roots: Map<string, ListedRoot>, { id, underlying, ticks }: Series): void {
  const root = roots.get(rootOf(id)) ?? { underlying, ticks, symbols: [] };
  if (root.underlying !== underlying) root.underlying = undefined;
  if (root.ticks !== ticks) root.ticks = undefined;
  root.symbols.push(id);
  roots.set(rootOf(id), root);
}
