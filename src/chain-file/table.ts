// From rows of cells to entries. A file may have title lines, and several tables, each under its own headings.

import type { Pacer } from "../common/pacer.js";
import { quoted } from "../contract/problem.js";
import { checkHeadingCount, type Entry, isNumber, looksLikeSymbol, type Row, unreadable } from "./entry.js";
import { type Header, headerOf, isAllWords, joinHeaders, startsTable } from "./header.js";
import { namesPrice } from "./headings.js";
import { Columns, entriesOf, type Layout, SymbolColumns } from "./layout.js";
import { overflows, shiftFault } from "./shifts.js";

interface Table {
  header: Header | undefined;
  readonly rows: Row[];
  readonly symbols: SymbolColumns;
  /** Whether a row has had a symbol or a number yet. */
  hasData: boolean;
  /** The cells in its narrowest row that has a symbol, and a value past the last heading. */
  overflowWidth: number;
}

const NO_HEADER: Header = { line: 1, cells: [], headings: [] };

class TableSplitter {
  readonly tables: Table[] = [];
  /** The last row of words before any table. It serves as the headings if none are known by their names. */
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
    // A row with a cell too many has its symbols in other columns.
    if (!isShifted || table.symbols.rights.size === 0) table.symbols.see(row.cells);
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
    // Headings with no symbol under them were a title's, such as those of the underlying's own quote.
    if (last?.symbols.rights.size === 0 && (tables.length === 1 || last.rows.length === 0)) tables.pop();
    const table = { header, rows: [], symbols: new SymbolColumns(), hasData: false, overflowWidth: Infinity };
    tables.push(table);
    return table;
  }
}

/** Numbers with no heading may be the quotes. The first column is exempt, since pandas writes its index there. */
function checkNoNamelessNumbers(header: Row | undefined, { line, cells }: Row): void {
  const column = cells.findIndex((cell, index) => index > 0 && !header?.cells[index] && isNumber(cell));
  if (column < 0) return;
  throw unreadable(
    `The file is ambiguous at line ${line}: ${quoted(cells[column])} in column ${column + 1} has no heading. ` +
      'Put a line of headings, such as "symbol,bid,ask", above the rows.',
  );
}

/** Beside a table with prices, the numbers of one with none may be prices under a caption or an unknown name. */
function checkNoNumbers(header: Row, priced: Row, { cells }: Row): void {
  if (!cells.some(isNumber)) return;
  throw unreadable(
    `The file is ambiguous at line ${header.line}: its headings name no bid or ask, and those of line ${priced.line} ` +
      "do. Give every table the same headings.",
  );
}

/** `priced` is the first header in the file that has series and names a price. */
async function readTable(table: Table, priced: Header | undefined, entries: Entry[], pacer: Pacer): Promise<void> {
  const { header, rows, symbols, overflowWidth } = table;
  const columns = header ?? { ...NO_HEADER, line: rows[0]?.line ?? 1 };
  const found = new Columns(columns).layouts(symbols);
  const named = columns.headings.findIndex(({ field }) => field === "symbol");
  const layouts: Layout[] = found.length > 0 ? found : [{ symbol: Math.max(0, named) }];
  const misplaced = [...symbols.rights.keys()].filter((column) => columns.headings[column]?.field === "data");
  const lacksSide = found.some(({ bid, ask }) => bid === undefined || ask === undefined);
  const lacksPrices = found.some(({ bid, ask }) => bid === undefined && ask === undefined);
  await pacer.each(rows, (row) => {
    const fault = row.fault ?? shiftFault(header, row, overflowWidth, misplaced);
    if (lacksSide && !fault) checkNoNamelessNumbers(header, row);
    if (lacksPrices && !fault && priced) checkNoNumbers(columns, priced, row);
    for (const entry of entriesOf(layouts, row.line, row.cells)) entries.push(fault ? { ...entry, fault } : entry);
  });
}

export async function readTables(rows: Iterable<Row>, pacer: Pacer): Promise<Entry[]> {
  const splitter = new TableSplitter();
  await pacer.each(rows, (row) => splitter.take(row));
  const { tables } = splitter;
  const priced = tables.find(({ header, symbols }) => symbols.rights.size > 0 && header?.headings.some(namesPrice));
  const entries: Entry[] = [];
  for (const table of tables) {
    await readTable(table, priced?.header, entries, pacer);
    if (pacer.isSliceOver) await pacer.nextSlice();
  }
  return entries;
}
