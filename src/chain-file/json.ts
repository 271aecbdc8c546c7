// A chain as JSON. Vendors nest it in many ways, so the series are found by following the symbols.
import { quoted } from "../contract/problem.js";
import type { Pacer } from "../pacer.js";
import { type Contents, checkRowCount, type Entry, looksLikeSymbol, type Row, unreadable } from "./entry.js";
import { headerOf } from "./header.js";
import { namesPrice, readHeadings } from "./headings.js";
import { type Container, parseTree, type Value } from "./json-tree.js";
import { Columns, entriesOf, type Layout, SymbolColumns } from "./layout.js";
import { readTables } from "./table.js";
import { candidateColumns, MAX_CANDIDATES } from "./underlyings.js";

/** An object with more fields than this is not one series. */
const MAX_FIELDS = 1000;
const HEADER_KEY = /^(columns|headers?|fields)$/i;

/** What the objects around a series say about its underlying. */
type Inherited = Pick<Entry, "underlyings" | "tickers">;

/** An object's plain values, with those of the objects in it under names such as `last_quote.bid`. */
interface Fields {
  readonly names: string[];
  readonly cells: string[];
}

function flatten(value: Value, name = "", fields: Fields = { names: [], cells: [] }): Fields {
  if (typeof value === "string") {
    fields.names.push(name);
    fields.cells.push(value.trim());
    return fields;
  }
  for (const [index, key] of (value.keys ?? []).slice(0, MAX_FIELDS).entries()) {
    if (fields.names.length >= MAX_FIELDS) break;
    flatten(value.values[index] ?? "", name ? `${name}.${key}` : key, fields);
  }
  return fields;
}

function isContainer(value: Value | undefined): value is Container {
  return typeof value === "object";
}

function hasSymbols(value: Value): value is Container {
  return isContainer(value) && value.symbols > 0;
}

/** A column of a table that is stored by column: an array, or an object keyed by row number as pandas writes it. */
function isColumn(value: Value | undefined): value is Container {
  return isContainer(value) && typeof value.values[0] === "string" && /^\d+$/.test(value.keys?.[0] ?? "0");
}

/** Whether the object is one series: it has a symbol itself, or in a part with no prices, such as `details`. */
function isRecord(node: Container): boolean {
  if (node.keys === null) return false;
  if (node.symbolLines)
    return [...node.symbolLines.keys()].every((index) => !looksLikeSymbol(node.keys?.[index] ?? ""));
  const part = node.symbols === 1 ? node.values.find(hasSymbols) : undefined;
  if (part === undefined || /^\d+$/.test(part.keys?.[0] ?? "0")) return false;
  const { names, cells } = flatten(part);
  return cells.some(looksLikeSymbol) && !readHeadings(names).some(namesPrice);
}

class JsonReader {
  readonly entries: Entry[] = [];
  /** By the fields' names and which of them hold symbols. Most records of a file share one. */
  private readonly layouts = new Map<string, Layout[]>();

  constructor(private readonly pacer: Pacer) {}

  async read(node: Container, inherited: Inherited, header?: Container): Promise<void> {
    if (this.pacer.isSliceOver) await this.pacer.nextSlice();
    if (node.keys === null) await this.readArray(node, inherited, header);
    else if (isRecord(node)) this.addRecord(flatten(node), lineOf(node), inherited);
    else await this.readObject(node, node.keys, inherited);
  }

  private async readArray(node: Container, inherited: Inherited, header: Container | undefined): Promise<void> {
    const sample = node.values.find(hasSymbols);
    if (node.symbolLines) await this.addTable(columnRows([""], [node], node), inherited);
    else if (sample?.keys === null && sample.symbolLines) await this.addTable(arrayRows(node, header), inherited);
    else await this.readEach(node, inherited, sample !== undefined && isRecord(sample));
  }

  private async readObject(node: Container, keys: readonly string[], outer: Inherited): Promise<void> {
    const { values, symbolLines } = node;
    const inherited = inherit(underlyingIn(keys, values), outer);
    if (symbolLines) {
      await this.pacer.each(symbolLines, ([index, line]) => {
        const named = { names: [""], cells: [keys[index] ?? ""] };
        this.addRecord(flatten(values[index] ?? "", "", named), line, inherited);
      });
    } else if (keys.length <= MAX_FIELDS && values.some((value) => isColumn(value) && value.symbolLines)) {
      await this.readColumns(node, keys, inherited);
    } else {
      const header = values.find((value, index) => isColumn(value) && HEADER_KEY.test(keys[index] ?? ""));
      await this.readEach(node, inherited, false, isContainer(header) ? header : undefined);
    }
  }

  /** In a list of records, one that has no symbol is a row to be skipped and not a thing to be passed over. */
  private async readEach(
    node: Container,
    inherited: Inherited,
    areRecords: boolean,
    header?: Container,
  ): Promise<void> {
    for (const value of node.values) {
      if (hasSymbols(value)) await this.read(value, inherited, header);
      else if (areRecords && isContainer(value) && value.values.length > 0) {
        const { names, cells } = flatten(value);
        const symbol = cells[readHeadings(names).findIndex(({ field }) => field === "symbol")] ?? "";
        this.add({ line: value.line, symbol }, inherited);
      }
      if (this.pacer.isSliceOver) await this.pacer.nextSlice();
    }
  }

  private async readColumns({ values }: Container, keys: readonly string[], inherited: Inherited): Promise<void> {
    const headings = readHeadings(keys);
    const all = values.flatMap((value, index) => (isColumn(value) ? [{ value, index, name: keys[index] ?? "" }] : []));
    const shapeOf = ({ keys: rowKeys, values: cells }: Container): string => `${cells.length} ${rowKeys}`;
    const guides = new Map(all.filter(({ value }) => value.symbolLines).map(({ value }) => [shapeOf(value), value]));
    for (const { value, index, name } of all) {
      if (guides.has(shapeOf(value)) || !namesPrice(headings[index] ?? { field: "other" })) continue;
      throw unreadable(`The file is ambiguous at line ${value.line}: ${quoted(name)} has other rows than the symbols.`);
    }
    for (const [shape, guide] of guides) {
      const columns = all.filter(({ value }) => shapeOf(value) === shape);
      const names = columns.map(({ name }) => name);
      const lists = columns.map(({ value }) => value);
      await this.addTable(columnRows(names, lists, guide), inherited);
    }
  }

  private async addTable(rows: Iterable<Row>, inherited: Inherited): Promise<void> {
    await this.pacer.each(await readTables(rows, this.pacer), (entry) => this.add(entry, inherited));
  }

  private addRecord({ names, cells }: Fields, line: number, inherited: Inherited): void {
    const symbols = new SymbolColumns();
    symbols.see(cells);
    const shape = `${names.join("\n")}\n${[...symbols.rights.keys()]} ${JSON.stringify(symbols.choose())}`;
    const layouts = this.layouts.get(shape) ?? new Columns(headerOf({ line, cells: names })).layouts(symbols);
    this.layouts.set(shape, layouts);
    for (const entry of entriesOf(layouts, line, cells)) this.add(entry, inherited);
  }

  private add(entry: Entry, inherited: Inherited): void {
    checkRowCount(this.entries.push({ ...entry, ...inherit(entry, inherited) }));
  }
}

function inherit(inner: Inherited, outer: Inherited): Inherited {
  const both = (first: readonly string[] = [], second: readonly string[] = []): readonly string[] =>
    first.length === 0 ? second : [...first, ...second].slice(0, MAX_CANDIDATES);
  return { underlyings: both(inner.underlyings, outer.underlyings), tickers: both(inner.tickers, outer.tickers) };
}

function lineOf(record: Container): number {
  return record.symbolLines?.values().next().value ?? record.line;
}

function underlyingIn(keys: readonly string[], values: readonly Value[]): Inherited {
  const headings = readHeadings(keys.slice(0, MAX_FIELDS));
  const cells = (field: "underlying" | "symbol"): string[] =>
    candidateColumns(headings, field)
      .map((index) => textOf(values[index]))
      .filter(Boolean);
  return { underlyings: cells("underlying"), tickers: cells("symbol") };
}

function textOf(value: Value | undefined): string {
  return typeof value === "string" ? value.trim() : "";
}

/** A table that is an array of arrays. Its headings are its first row, or a list beside it. */
function* arrayRows(table: Container, header: Container | undefined): Generator<Row> {
  for (const row of [...(header ? [header] : []), ...table.values]) {
    if (isContainer(row) && row.values.length > 0) yield { line: row.line, cells: row.values.map(textOf) };
  }
}

/** `guide` is the column whose symbols give the rows their lines. */
function* columnRows(names: string[], columns: readonly Container[], guide: Container): Generator<Row> {
  let { line } = guide;
  yield { line, cells: names.map((name) => name || "symbol") };
  for (const index of guide.values.keys()) {
    checkRowCount(index + 1);
    line = guide.symbolLines?.get(index) ?? line;
    yield { line, cells: columns.map(({ values }) => textOf(values[index])) };
  }
}

export async function readJson(text: string, pacer: Pacer): Promise<Contents> {
  const root = await parseTree(text, pacer);
  const [only, second] = root.values;
  const reader = new JsonReader(pacer);
  const top = second === undefined && isContainer(only) ? only : root;
  if (top.symbols > 0) await reader.read(top, {});
  return { entries: reader.entries, usesDecimalPoint: true, isQuoteTable: false };
}
