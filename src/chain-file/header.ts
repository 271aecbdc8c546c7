// Decides what a row with no symbol is: a table's headings, their second row, or an ordinary row.
import { isNumber, type Row, unreadable } from "./contents.js";
import { type Heading, MAX_HEADING_LENGTH, namesPrice, readHeadings } from "./headings.js";
import { isSubheading } from "./quote-names.js";

export interface Header extends Row {
  readonly headings: readonly Heading[];
}

export function headerOf({ line, cells }: Row): Header {
  return { line, cells, headings: readHeadings(cells) };
}

export function isAllWords({ cells }: Row): boolean {
  return !cells.some(isNumber);
}

/**
 * True if a row of words starts a new table. One word, such as "Calls" above a block of rows, does not. Nor does a
 * caption under headings that name prices, or a row of types or units before the first numbers.
 */
export function startsTable({ cells, headings }: Header, current: Header | undefined, hasData: boolean): boolean {
  if (headings.some(({ field }) => field === "bid" || field === "ask")) return true;
  if (current !== undefined && cells.filter(Boolean).length < 2) return false;
  if (headings.some(namesPrice)) return true;
  const symbols = headings.filter(({ field }) => field === "symbol");
  if (!current?.headings.some(namesPrice)) return symbols.length > 0;
  if (current.headings.some((heading, column) => namesPrice(heading) && headings[column]?.field === "data"))
    return true;
  return hasData && symbols.some(({ name }) => name !== "calls" && name !== "puts");
}

/**
 * Joins two rows of headings, such as `Bid` over `Price` and `Size`. Undefined if `lower` is not a second row of
 * headings. A spreadsheet saves a merged cell as its text followed by empty cells. An empty upper cell counts as merged
 * if the heading below it is repeated in the lower row.
 */
export function joinHeaders(upper: Header, lower: Header): Header | undefined {
  const isPrice = upper.headings.map(namesPrice);
  if (!isPrice.includes(true) || lower.headings.some(namesPrice)) return undefined;
  const uses = new Map<string, number>();
  for (const { name } of lower.headings) uses.set(name, (uses.get(name) ?? 0) + 1);
  const isMerged = lower.headings.map(
    ({ name }, column) => !upper.cells[column] && name !== "" && uses.get(name) !== 1,
  );
  const continuesPrice = (cell: string, column: number): boolean =>
    isPrice[column]
      ? cell.length <= MAX_HEADING_LENGTH && isSubheading(cell)
      : !!(isPrice[column - 1] && isMerged[column]);
  if (!lower.cells.some(continuesPrice)) return undefined;

  const cells: string[] = [];
  let group = "";
  for (let column = 0; column < Math.max(upper.cells.length, lower.cells.length); column++) {
    if (!isMerged[column]) group = upper.cells[column] ?? "";
    else if (group === "") {
      throw unreadable(
        `The file is ambiguous at line ${lower.line}: column ${column + 1} has no heading above its own. ` +
          'Put the headings on one line, such as "symbol,bid,bid size,ask,ask size".',
      );
    }
    cells.push(`${group} ${lower.cells[column] ?? ""}`.trim());
  }
  return headerOf({ line: upper.line, cells });
}
