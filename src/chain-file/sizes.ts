// Sizes whose headings do not name their side, as in `Bid,Size,Ask,Size`.
import type { Heading } from "./headings.js";

/** The columns that share one heading such as `Size`. One alone may be the last trade's, as is one after `Last`. */
export function unnamedSizes(headings: readonly Heading[]): number[] {
  const sizes = headings.flatMap(({ field, name }, column) =>
    field === "size" && !headings[column - 1]?.name.startsWith("last") ? [{ name, column }] : [],
  );
  const names = sizes.map(({ name }) => name);
  return sizes.filter(({ name }) => names.indexOf(name) !== names.lastIndexOf(name)).map(({ column }) => column);
}

/** Undefined unless there is exactly one way to give each price a size next to it. */
export function sizesBeside(
  bid: number,
  ask: number,
  sizes: readonly number[],
): { bidSize: number; askSize: number } | undefined {
  const beside = (price: number): number[] => sizes.filter((column) => Math.abs(column - price) === 1);
  const ways = beside(bid)
    .flatMap((bidSize) => beside(ask).map((askSize) => ({ bidSize, askSize })))
    .filter(({ bidSize, askSize }) => bidSize !== askSize);
  return ways.length === 1 ? ways[0] : undefined;
}
