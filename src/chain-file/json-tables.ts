// Tables in JSON, stored by row or by column, as rows of cells.

import type { Pacer } from "../common/pacer.js";
import { CHAIN_LIMITS } from "../contract/chain.js";
import { quoted } from "../contract/problem.js";
import { checkColumnCount, checkRowCount, type Row, unreadable } from "./contents.js";
import { namesPrice, readHeadings } from "./headings.js";
import { type Container, isContainer, isRowNumber, type Value } from "./json-tree.js";

const HEADER_KEY = /^(columns|headers?|fields)$/i;

interface Column {
  readonly name: string;
  readonly list: Container;
}

export interface JsonTable {
  readonly rows: Iterable<Row>;
  /** The lists that make up the table, which the reader must not read again. */
  readonly parts: readonly Container[];
}

/** A value as a cell. An object or an array gets a placeholder, since an empty cell would be read as no price. */
export function textOf(value: Value | undefined): string {
  if (isContainer(value)) return value.keys ? "{…}" : "[…]";
  return value?.trim() ?? "";
}

function cellsOf({ values, line }: Container): string[] {
  checkColumnCount(values.length, line);
  return values.map(textOf);
}

/** True for a column of a table that is stored by column: an array, or an object keyed by row number or by symbol. */
function isColumn(value: Value | undefined): value is Container {
  if (!isContainer(value) || typeof value.values[0] !== "string") return false;
  return value.hasSymbolKeys ? !value.values.some(isContainer) : isRowNumber(value.keys?.[0] ?? "0");
}

/** The object's list of headings, such as `columns`. */
export function headerIn({ keys, values }: Container): Container | undefined {
  const header = values[keys?.findIndex((key) => HEADER_KEY.test(key)) ?? -1];
  return isColumn(header) ? header : undefined;
}

/** A table that is an array of arrays. Its headings are its first row, or a list beside it. */
export function* arrayRows(table: Container, header: Container | undefined): Generator<Row> {
  checkRowCount(table.values.length);
  for (const row of [...(header ? [header] : []), ...table.values]) {
    if (isContainer(row) && row.values.length > 0) yield { line: row.line, cells: cellsOf(row) };
  }
}

/** The rows of a table that is stored by column. `guide` is the column of symbols, which gives each row its line. */
export function* columnRows(columns: readonly Column[], guide: Container): Generator<Row> {
  let { line } = guide;
  const index = guide.hasSymbolKeys ? [{ name: "symbol", list: { values: guide.keys ?? [] } }] : [];
  const all = [...index, ...columns];
  yield { line, cells: all.map(({ name }) => name || "symbol") };
  checkRowCount(guide.values.length);
  for (const row of guide.values.keys()) {
    line = guide.symbolLines?.get(row) ?? line;
    yield { line, cells: all.map(({ list }) => textOf(list.values[row])) };
  }
}

function mismatchedRows(name: string, { line }: Container): Error {
  return unreadable(`The file is ambiguous at line ${line}: ${quoted(name)} has other rows than the symbols.`);
}

function* indexedRows(header: Container, index: Container, data: Container): Generator<Row> {
  if (index.values.length !== data.values.length) throw mismatchedRows("data", data);
  checkRowCount(data.values.length);
  yield { line: header.line, cells: ["symbol", ...cellsOf(header)] };
  for (const [position, row] of data.values.entries()) {
    const cells = isContainer(row) ? cellsOf(row) : [row];
    yield { line: index.symbolLines?.get(position) ?? data.line, cells: [textOf(index.values[position]), ...cells] };
  }
}

/** The table, if the object is in pandas' `split` form with the symbols as its index. */
function splitTable(node: Container): JsonTable | undefined {
  const header = headerIn(node);
  const [index, data] = ["index", "data"].map((key) => node.values[node.keys?.indexOf(key) ?? -1]);
  if (!header || !isColumn(index) || !index.symbolLines || !isContainer(data) || data.keys) return undefined;
  if (data.values.some((row) => isContainer(row) && row.keys !== null)) return undefined;
  return { rows: indexedRows(header, index, data), parts: [index, data] };
}

/** Columns with the same rows make a table if one of them has symbols. */
async function columnTables({ keys, values }: Container, pacer: Pacer): Promise<JsonTable[]> {
  const columns = values.flatMap((list, index) => (isColumn(list) ? [{ list, name: keys?.[index] ?? "" }] : []));
  if (!columns.some(({ list }) => list.symbolLines)) return [];
  const groups = new Map<string, Column[]>();
  await pacer.each(columns, (column) => {
    const shape = `${column.list.values.length} ${column.list.keys}`;
    groups.set(shape, [...(groups.get(shape) ?? []), column]);
  });
  const tables: JsonTable[] = [];
  let hasKeyedPrices = false;
  for (const group of groups.values()) {
    const guide = group.find(({ list }) => list.symbolLines)?.list;
    const price = group[readHeadings(group.map(({ name }) => name)).findIndex(namesPrice)];
    // Bids and asks that are keyed by different symbols would make two tables, each with half of a quote.
    if (price && (!guide || (guide.hasSymbolKeys && hasKeyedPrices))) throw mismatchedRows(price.name, price.list);
    if (!guide) continue;
    hasKeyedPrices ||= price !== undefined && guide.hasSymbolKeys;
    tables.push({ rows: columnRows(group, guide), parts: group.map(({ list }) => list) });
  }
  return tables;
}

/** The tables that an object's values make together. */
export async function tablesIn(node: Container, pacer: Pacer): Promise<JsonTable[]> {
  if (node.values.length > CHAIN_LIMITS.columns) return [];
  const split = splitTable(node);
  return split ? [split] : columnTables(node, pacer);
}
