// Detects shifted rows, whose cells are not under their own headings.
import { quoted } from "../contract/problem.js";
import { looksLikeSymbol, type Row } from "./contents.js";
import type { Header } from "./header.js";

/** True if the row has a value past the last heading. */
export function overflows(header: Header | undefined, { cells }: Row): boolean {
  return header !== undefined && cells.findLastIndex(Boolean) >= header.cells.length;
}

/**
 * Why the row is taken to be shifted, or undefined if it is not. `overflowWidth` is the number of cells in the table's
 * narrowest row that overflows. Any row that wide is shifted too, even if its last cells are empty. A narrower row with
 * extra cells only has a separator at its end. `misplaced` are the columns that have symbols under a heading such as
 * `Strike`.
 */
export function shiftFault(
  header: Header | undefined,
  { cells }: Row,
  overflowWidth: number,
  misplaced: readonly number[],
): string | undefined {
  if (header === undefined) return undefined;
  if (cells.length >= overflowWidth) {
    const advice = "Each column needs a heading, and a separator inside a value, such as a decimal comma, needs quotes";
    return `The row has ${cells.length} cells under the ${header.cells.length} headings of line ${header.line}. ${advice}.`;
  }
  const column = misplaced.find((one) => looksLikeSymbol(cells[one] ?? ""));
  if (column === undefined) return undefined;
  return `The symbol is under ${quoted(header.cells[column])}, so the headings of line ${header.line} are shifted.`;
}
