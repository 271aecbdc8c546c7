// Sizes whose headings do not name their side, as in `Bid,Size,Ask,Size`.
import type { Heading } from "./headings.js";

/**
 * The columns that repeat a heading such as `Size`. A lone one, or one after `Last`, may be the last trade's size, and
 * is left out.
 */
export function unnamedSizes(headings: readonly Heading[]): number[] {
  const sizes = headings.flatMap(({ field, name }, column) =>
    field === "size" && !headings[column - 1]?.name.startsWith("last") ? [{ name, column }] : [],
  );
  const names = sizes.map(({ name }) => name);
  return sizes.filter(({ name }) => names.indexOf(name) !== names.lastIndexOf(name)).map(({ column }) => column);
}

/** Gives the bid and the ask each a size column next to it. Undefined unless there is exactly one way to do so. */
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
