// From rows of cells to entries. A file may have title lines, and several tables, each under its own headings.
import { quoted } from "../contract/problem.js";
import type { Pacer } from "../pacer.js";
import { type Entry, looksLikeSymbol, unreadable } from "./entry.js";
import { namesPrice, readHeadings } from "./headings.js";
import { Columns, entriesOf, type Layout, SymbolColumns } from "./layout.js";

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** Why its cells cannot be trusted. */
  readonly fault?: string;
}

interface Table {
  readonly header: Row | undefined;
  readonly rows: Row[];
  readonly symbols: SymbolColumns;
}

const NUMBER = /^[-+$]?[.,]?\d[\d.,]*$/;

function isAllWords({ cells }: Row): boolean {
  return !cells.some((cell) => NUMBER.test(cell));
}

/** One word, such as "Calls" above a block of rows, does not start a new table. */
function isHeader(row: Row, isFirst: boolean): boolean {
  if (!isAllWords(row)) return false;
  const headings = readHeadings(row.cells);
  if (headings.some(namesPrice)) return true;
  return headings.some(({ field }) => field === "symbol") && (isFirst || row.cells.filter(Boolean).length > 1);
}

async function splitTables(rows: Iterable<Row>, pacer: Pacer): Promise<Table[]> {
  const tables: Table[] = [];
  let titles: Row[] = [];
  const start = (header: Row | undefined): Table => {
    // Headings with no symbol under them were a title's, such as those of the underlying's own quote.
    if (tables.length === 1 && tables[0]?.symbols.rights.size === 0) tables.pop();
    const table = { header, rows: [], symbols: new SymbolColumns() };
    tables.push(table);
    titles = [];
    return table;
  };
  await pacer.each(rows, (row) => {
    let table = tables.at(-1);
    if (row.cells.some(looksLikeSymbol)) {
      table ??= start(titles.findLast(isAllWords));
      // A row with a cell too many has its symbols in other columns.
      if (shiftFault(table.header, row) === undefined || table.symbols.rights.size === 0) table.symbols.see(row.cells);
      table.rows.push(row);
    } else if (isHeader(row, table === undefined)) start(row);
    else (table?.rows ?? titles).push(row);
  });
  return tables;
}

function shiftFault(header: Row | undefined, { cells }: Row): string | undefined {
  const width = cells.findLastIndex(Boolean) + 1;
  if (header === undefined || width <= header.cells.length) return undefined;
  const advice = "A separator inside a value, such as a decimal comma, needs quotes around it";
  return `The row has ${width} cells under the ${header.cells.length} headings of line ${header.line}. ${advice}.`;
}

/** Numbers with no heading may be the quotes. The first column is exempt, since pandas writes its index there. */
function checkNoNamelessNumbers(header: Row | undefined, { line, cells }: Row): void {
  const column = cells.findIndex((cell, index) => index > 0 && !header?.cells[index] && NUMBER.test(cell));
  if (column < 0) return;
  throw unreadable(
    `The file is ambiguous at line ${line}: ${quoted(cells[column])} in column ${column + 1} has no heading. ` +
      'Put a line of headings, such as "symbol,bid,ask", above the rows.',
  );
}

export async function readTables(rows: Iterable<Row>, pacer: Pacer): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const { header, rows: body, symbols } of await splitTables(rows, pacer)) {
    const line = header?.line ?? body[0]?.line ?? 1;
    const found = new Columns(header?.cells ?? [], line).layouts(symbols);
    const named = readHeadings(header?.cells ?? []).findIndex(({ field }) => field === "symbol");
    const layouts: Layout[] = found.length > 0 ? found : [{ symbol: Math.max(0, named) }];
    const hasPrices = layouts.some(({ bid, ask }) => bid !== undefined || ask !== undefined);
    await pacer.each(body, (row) => {
      const fault = row.fault ?? shiftFault(header, row);
      if (!hasPrices && found.length > 0 && !fault) checkNoNamelessNumbers(header, row);
      for (const entry of entriesOf(layouts, row.line, row.cells)) entries.push(fault ? { ...entry, fault } : entry);
    });
    if (pacer.isSliceOver) await pacer.nextSlice();
  }
  return entries;
}
