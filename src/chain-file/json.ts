// A chain as JSON. Vendors nest it in many ways, so the series are found by following the symbols.

import type { Pacer } from "../common/pacer.js";
import { CHAIN_LIMITS } from "../contract/chain.js";
import { quoted } from "../contract/problem.js";
import {
  type Contents,
  checkHeadingCount,
  checkRowCount,
  isNumber,
  type Label,
  looksLikeSymbol,
  type RawSeries,
  type Row,
  unreadable,
} from "./contents.js";
import { headerOf } from "./header.js";
import { readHeadings } from "./headings.js";
import { type Fields, flatten, hasPrices, isRecord, lineOf, ownFields } from "./json-record.js";
import { arrayRows, columnRows, headerIn, tablesIn, textOf } from "./json-tables.js";
import { type Container, hasSymbols, isContainer, parseTree, type Value } from "./json-tree.js";
import { Columns, type Layout, rawSeriesOf, SymbolColumns } from "./layout.js";
import { readTables } from "./table.js";
import { candidateColumns, MAX_CANDIDATES } from "./underlyings.js";

const UNDERLYING_KEY = /^underl/i;

/** What the objects around a series say about its underlying. */
type Inherited = Pick<RawSeries, "underlyings" | "tickers">;

class JsonReader {
  readonly rawSeries: RawSeries[] = [];
  /** Cached layouts, keyed by the fields' names and by which of them hold symbols. Most records of a file share one. */
  private readonly layouts = new Map<string, Layout[]>();
  private headingCells = 0;

  constructor(private readonly pacer: Pacer) {}

  async read(node: Container, inherited: Inherited, header?: Container): Promise<void> {
    if (this.pacer.isSliceOver) await this.pacer.nextSlice();
    if (node.keys === null) await this.readArray(node, inherited, header);
    else if (isRecord(node)) this.addRecord(flatten(node, node.line), lineOf(node), inherited);
    else await this.readObject(node, node.keys, inherit(underlyingIn(node.keys, node.values), inherited));
  }

  private async readArray(node: Container, inherited: Inherited, header: Container | undefined): Promise<void> {
    const sample = node.values.find(hasSymbols);
    if (!sample) await this.addTable(columnRows([{ name: "", list: node }], node), inherited);
    else if (node.symbolLines)
      throw unreadable(`The file is ambiguous at line ${node.line}: a list mixes symbols with records.`);
    else if (sample.keys === null && sample.symbolLines) await this.addTable(arrayRows(node, header), inherited);
    else await this.readList(node, inherited, isRecord(sample));
  }

  /** In a list of records, a record with no symbol is still added, so that it is reported as a skipped row. */
  private async readList(node: Container, inherited: Inherited, areRecords: boolean): Promise<void> {
    for (const value of node.values) {
      if (hasSymbols(value)) await this.read(value, inherited);
      else if (areRecords && isContainer(value) && value.values.length > 0) {
        const { names, cells } = flatten(value, value.line);
        const symbol = cells[readHeadings(names).findIndex(({ field }) => field === "symbol")] ?? "";
        this.add({ line: value.line, symbol }, inherited);
      }
      if (this.pacer.isSliceOver) await this.pacer.nextSlice();
    }
  }

  private async readObject(node: Container, keys: readonly string[], inherited: Inherited): Promise<void> {
    if (node.symbolLines && !node.hasSymbolKeys) this.addOwnSymbol(node, inherited);
    const tables = node.hasSymbolKeys ? [] : await tablesIn(node, this.pacer);
    for (const { rows } of tables) await this.addTable(rows, inherited);
    const done = new Set(tables.flatMap(({ parts }) => parts));
    const header = headerIn(node);
    for (const [index, value] of node.values.entries()) {
      const key = keys[index] ?? "";
      if (looksLikeSymbol(key)) this.addKeyed(key, value, node.symbolLines?.get(index) ?? node.line, inherited);
      else if (hasSymbols(value) && !done.has(value)) await this.read(value, inherited, header);
      if (this.pacer.isSliceOver) await this.pacer.nextSlice();
    }
  }

  /**
   * Reads a symbol that stands beside a list of series. Under a key such as `most_active` it only refers to one of
   * those series, and prices beside it may be the underlying's.
   */
  private addOwnSymbol(node: Container, inherited: Inherited): void {
    const fields = ownFields(node);
    const line = lineOf(node);
    const column = fields.cells.findIndex(looksLikeSymbol);
    if (readHeadings(fields.names)[column]?.field === "symbol") this.addRecord(fields, line, inherited);
    else if (hasPrices(fields)) {
      const skipCause = `The prices beside ${quoted(fields.names[column])} may not be that series' own.`;
      this.add({ line, symbol: fields.cells[column] ?? "", skipCause }, inherited);
    }
  }

  private addKeyed(symbol: string, value: Value, line: number, inherited: Inherited): void {
    const fields = flatten(value, line, { names: [""], cells: [symbol] });
    const nameless = fields.cells.find((cell, index) => !/[a-z]/i.test(fields.names[index] ?? "") && isNumber(cell));
    if (nameless && !hasPrices(fields))
      throw unreadable(`The file is ambiguous at line ${line}: ${quoted(nameless)} has no name, such as "bid".`);
    this.addRecord(fields, line, inherited);
  }

  private async addTable(rows: Iterable<Row>, inherited: Inherited): Promise<void> {
    await this.pacer.each(await readTables(rows, this.pacer), (raw) => this.add(raw, inherited));
  }

  private addRecord({ names, cells }: Fields, line: number, inherited: Inherited): void {
    const symbols = new SymbolColumns();
    symbols.addRow(cells);
    const shape = `${names.join("\n")}\n${[...symbols.rights.keys()]} ${JSON.stringify(symbols.choose())}`;
    let layouts = this.layouts.get(shape);
    if (layouts === undefined) {
      this.headingCells += names.length;
      checkHeadingCount(this.headingCells);
      layouts = new Columns(headerOf({ line, cells: names })).layouts(symbols);
      this.layouts.set(shape, layouts);
    }
    for (const raw of rawSeriesOf(layouts, line, cells)) this.add(raw, inherited);
  }

  private add(raw: RawSeries, inherited: Inherited): void {
    checkRowCount(this.rawSeries.push({ ...raw, ...inherit(raw, inherited) }));
  }
}

function inherit(inner: Inherited, outer: Inherited): Inherited {
  const both = (first: readonly string[] = [], second: readonly string[] = []): readonly string[] =>
    first.length === 0 ? second : [...first, ...second].slice(0, MAX_CANDIDATES);
  return { underlyings: both(inner.underlyings, outer.underlyings), tickers: both(inner.tickers, outer.tickers) };
}

function underlyingIn(keys: readonly string[], values: readonly Value[]): Inherited {
  const headings = readHeadings(keys.slice(0, CHAIN_LIMITS.columns));
  const cells = (field: "underlying" | "symbol"): string[] =>
    candidateColumns(headings, field)
      .map((index) => textOf(values[index]))
      .filter(Boolean);
  return { underlyings: cells("underlying"), tickers: cells("symbol") };
}

/**
 * Yields the keys, and any text in arrays that may be a heading. Keys inside the underlying's own object are left out,
 * since its bid and ask are not a series'.
 */
function* labelsIn({ line, keys, values, symbols }: Container): Generator<Label> {
  for (const [index, value] of values.entries()) {
    const text = keys?.[index] ?? (symbols === 0 ? textOf(value) : "");
    yield { line, text };
    if (isContainer(value) && (value.symbols > 0 || !UNDERLYING_KEY.test(text))) yield* labelsIn(value);
  }
}

export async function readJson(text: string, pacer: Pacer): Promise<Contents> {
  const root = await parseTree(text, pacer);
  const [only, second] = root.values;
  const reader = new JsonReader(pacer);
  const top = second === undefined && isContainer(only) ? only : root;
  if (top.symbols > 0) await reader.read(top, {});
  return { rawSeries: reader.rawSeries, labels: labelsIn(root), usesDecimalPoint: true, isQuoteTable: false };
}
