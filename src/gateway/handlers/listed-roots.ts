// What a session's series have in common, root by root. A chain keeps that true of the series that it adds.
import { rootOf, type Series } from "../../engine/market/instrument.js";
import type { Ticks } from "../../engine/market/ticks.js";

export interface ListedRoot {
  /** Each is undefined if the root's series differ in it. */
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
