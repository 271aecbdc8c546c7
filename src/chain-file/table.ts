// From rows of cells to raw series. A file may have title lines, and several tables, each under its own headings.

import type { Pacer } from "../common/pacer.js";
import { quoted } from "../contract/problem.js";
import { checkHeadingCount, isNumber, looksLikeSymbol, type RawSeries, type Row, unreadable } from "./contents.js";
import { type Header, headerOf, isAllWords, joinHeaders, startsTable } from "./header.js";
import { namesPrice } from "./headings.js";
import { Columns, type Layout, rawSeriesOf, SymbolColumns } from "./layout.js";
import { overflows, shiftFault } from "./shifts.js";

interface Table {
  header: Header | undefined;
  readonly rows: Row[];
  readonly symbols: SymbolColumns;
  /** True once a row has had a symbol or a number. */
  hasData: boolean;
  /** The number of cells in the narrowest row that has both a symbol and a value past the last heading. */
  overflowWidth: number;
}

const NO_HEADER: Header = { line: 1, cells: [], headings: [] };

class TableSplitter {
  readonly tables: Table[] = [];
  /** The last row of words before any table. It serves as the headings if no row has a known heading. */
  private title: Header | undefined;
  private headingCells = 0;

  take(row: Row): void {
    const table = this.tables.at(-1);
    if (row.cells.some(looksLikeSymbol)) this.takeSeries(row, table ?? this.start(this.title));
    else if (isAllWords(row)) this.takeWords(row, table);
    else if (table) {
      table.hasData = true;
      table.rows.push(row);
    }
  }

  private takeSeries(row: Row, table: Table): void {
    const isShifted = overflows(table.header, row);
    if (isShifted) table.overflowWidth = Math.min(table.overflowWidth, row.cells.length);
    // A shifted row has its symbols in the wrong columns, so it counts only if no other row has had a symbol.
    if (!isShifted || table.symbols.rights.size === 0) table.symbols.addRow(row.cells);
    table.hasData = true;
    table.rows.push(row);
  }

  private takeWords(row: Row, table: Table | undefined): void {
    this.headingCells += row.cells.length;
    checkHeadingCount(this.headingCells);
    const words = headerOf(row);
    const joined = table?.header && !table.hasData ? joinHeaders(table.header, words) : undefined;
    if (table && joined) table.header = joined;
    else if (startsTable(words, table?.header ?? (table && NO_HEADER), table?.hasData ?? false)) this.start(words);
    else if (table) table.rows.push(row);
    else this.title = words;
  }

  private start(header: Header | undefined): Table {
    const { tables } = this;
    const last = tables.at(-1);
    // Headings with no symbol under them were part of a title, such as the underlying's own quote.
    if (last?.symbols.rights.size === 0 && (tables.length === 1 || last.rows.length === 0)) tables.pop();
    const table = { header, rows: [], symbols: new SymbolColumns(), hasData: false, overflowWidth: Infinity };
    tables.push(table);
    return table;
  }
}

/** Throws at a number with no heading, which may be a price. The first column is exempt: pandas has its index there. */
function checkNoNamelessNumbers(header: Row | undefined, { line, cells }: Row): void {
  const column = cells.findIndex((cell, index) => index > 0 && !header?.cells[index] && isNumber(cell));
  if (column < 0) return;
  throw unreadable(
    `The file is ambiguous at line ${line}: ${quoted(cells[column])} in column ${column + 1} has no heading. ` +
      'Put a line of headings, such as "symbol,bid,ask", above the rows.',
  );
}

/**
 * Throws at a number in a table that names no price, when another table does name one. The number may be a price under
 * a caption or an unknown heading.
 */
function checkNoNumbers(header: Row, priced: Row, { cells }: Row): void {
  if (!cells.some(isNumber)) return;
  throw unreadable(
    `The file is ambiguous at line ${header.line}: its headings name no bid or ask, and those of line ${priced.line} ` +
      "do. Give every table the same headings.",
  );
}

/** `priced` is the first header in the file that has series and names a price. */
async function readTable(
  table: Table,
  priced: Header | undefined,
  rawSeries: RawSeries[],
  pacer: Pacer,
): Promise<void> {
  const { header, rows, symbols, overflowWidth } = table;
  const columns = header ?? { ...NO_HEADER, line: rows[0]?.line ?? 1 };
  const found = new Columns(columns).layouts(symbols);
  const named = columns.headings.findIndex(({ field }) => field === "symbol");
  const layouts: Layout[] = found.length > 0 ? found : [{ symbol: Math.max(0, named) }];
  const misplaced = [...symbols.rights.keys()].filter((column) => columns.headings[column]?.field === "data");
  const lacksSide = found.some(({ bid, ask }) => bid === undefined || ask === undefined);
  const lacksPrices = found.some(({ bid, ask }) => bid === undefined && ask === undefined);
  await pacer.each(rows, (row) => {
    const skipCause = row.skipCause ?? shiftFault(header, row, overflowWidth, misplaced);
    if (lacksSide && !skipCause) checkNoNamelessNumbers(header, row);
    if (lacksPrices && !skipCause && priced) checkNoNumbers(columns, priced, row);
    for (const raw of rawSeriesOf(layouts, row.line, row.cells))
      rawSeries.push(skipCause ? { ...raw, skipCause } : raw);
  });
}

export async function readTables(rows: Iterable<Row>, pacer: Pacer): Promise<RawSeries[]> {
  const splitter = new TableSplitter();
  await pacer.each(rows, (row) => splitter.take(row));
  const { tables } = splitter;
  const priced = tables.find(({ header, symbols }) => symbols.rights.size > 0 && header?.headings.some(namesPrice));
  const rawSeries: RawSeries[] = [];
  for (const table of tables) {
    await readTable(table, priced?.header, rawSeries, pacer);
    if (pacer.isSliceOver) await pacer.nextSlice();
  }
  return rawSeries;
}
