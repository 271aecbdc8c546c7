// A chain as CSV, with any of the usual separators.
import { finished } from "node:stream/promises";
import { CsvError, Parser } from "csv-parse";
import { CHAIN_LIMITS } from "../contract/chain.js";
import type { Pacer } from "../pacer.js";
import { type Contents, checkRowCount, unreadable } from "./entry.js";
import { type Row, readTables } from "./table.js";

const CHUNK_LENGTH = 4096;
const SAMPLE_LENGTH = 256 * 1024;
const DELIMITER_VOTES = 50;

const SYMBOL_END = /\d{6}[CP]\d{8}/i;
/** A symbol, and the separator on either side of it. */
const BESIDE_SYMBOL = /([,;\t|])?[ "'=]{0,8}[\w:. -]{1,16}\d{6}[CP]\d{8}[ "']{0,32}([,;\t|])?/gi;
/** The first title line of Cboe's quote table has the underlying's last price, but not its ticker. */
const QUOTE_TABLE_TITLE = /^Last: /;

/** What stands next to the symbols separates the cells, whatever the titles and the numbers have in them. */
function findDelimiter(text: string): string {
  const votes = new Map<string, number>();
  let symbols = 0;
  for (const [, before, after] of text.slice(0, SAMPLE_LENGTH).matchAll(BESIDE_SYMBOL)) {
    const delimiter = after ?? before;
    if (delimiter) votes.set(delimiter, (votes.get(delimiter) ?? 0) + 1);
    if (++symbols === DELIMITER_VOTES) break;
  }
  return [...votes].sort(([, first], [, second]) => second - first)[0]?.[0] ?? ",";
}

/** Whole lines, each ended by \n. A conversion that was run twice leaves \r\r\n, which is one line end. */
function* chunksOf(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    const from = start + CHUNK_LENGTH;
    const lineEnd = /\r{0,2}\n|\r/.exec(text.slice(from, from + CHAIN_LIMITS.lineLength));
    const end = lineEnd ? from + lineEnd.index + lineEnd[0].length : text.length;
    if (end - from > CHAIN_LIMITS.lineLength)
      throw unreadable(`The file is not JSON, and as CSV it has a line of over ${CHAIN_LIMITS.lineLength} characters.`);
    yield text.slice(start, end).replace(/\r{0,2}\n|\r/g, "\n");
    start = end;
  }
}

function unclosedQuote(afterLine: number): Error {
  return unreadable(`The file is not valid CSV: a quote that opens after line ${afterLine} is not closed in its row.`);
}

/** The rows that have anything in them. */
async function parseRows(text: string, delimiter: string, pacer: Pacer): Promise<Row[]> {
  const rows: Row[] = [];
  const parser = new Parser({
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    ltrim: delimiter !== "\t",
    max_record_size: 4 * CHAIN_LIMITS.lineLength,
    on_record: (record: string[], { lines }): null => {
      // A stray quote would swallow the rows up to the next one.
      if (record.some((cell) => cell.includes("\n") && SYMBOL_END.test(cell.slice(cell.indexOf("\n")))))
        throw unclosedQuote(rows.at(-1)?.line ?? 0);
      const cells = record.map((cell) => cell.trim().replace(/^="(.*)"$/, "$1"));
      if (cells.some(Boolean)) checkRowCount(rows.push({ line: lines, cells }));
      return null;
    },
  });
  const ended = finished(parser.resume()).catch((error: unknown) => error);
  for (const chunk of chunksOf(text)) {
    if (parser.errored) break;
    parser.write(chunk);
    if (pacer.isSliceOver) await pacer.nextSlice();
  }
  parser.end();
  const error = await ended;
  if (error) throw error instanceof CsvError ? unclosedQuote(rows.at(-1)?.line ?? 0) : error;
  return rows;
}

/** A download that broke off may have half a price in its last row. */
function markIfCutShort(rows: Row[], text: string): void {
  const last = rows.at(-1);
  const before = rows.slice(-10, -1);
  const width = before.at(-1)?.cells.length;
  if (!last || width === undefined || last.cells.length >= width || /[\r\n]/.test(text.slice(-1))) return;
  if (before.filter(({ cells }) => cells.length === width).length < Math.min(before.length, 2)) return;
  rows[rows.length - 1] = { ...last, fault: "The file ends in the middle of this row." };
}

export async function readCsv(text: string, pacer: Pacer): Promise<Contents> {
  const delimiter = findDelimiter(text);
  const rows = await parseRows(text, delimiter, pacer);
  markIfCutShort(rows, text);
  let titles = 0;
  await pacer.each(rows, ({ cells }) => {
    if (QUOTE_TABLE_TITLE.test(cells[1] ?? "")) titles += 1;
  });
  return { entries: await readTables(rows, pacer), usesDecimalPoint: delimiter === ",", isQuoteTable: titles === 1 };
}
