// A chain as CSV, with any of the usual separators.
import Papa from "papaparse";
import type { Pacer } from "../common/pacer.js";
import { CHAIN_LIMITS } from "../contract/chain.js";
import { Problem } from "../contract/problem.js";
import {
  type Contents,
  checkColumnCount,
  checkRowCount,
  type Label,
  looksLikeSymbol,
  type Row,
  unreadable,
} from "./contents.js";
import { readTables } from "./table.js";

const CHUNK_LENGTH = 4096;
const SAMPLE_LENGTH = 256 * 1024;
const DELIMITER_VOTES = 50;

const SYMBOL_END = /\d{6}[CP]\d{8}/i;
/** Matches a symbol, and captures the separator on each side of it. */
const BESIDE_SYMBOL = /([,;\t|])?[ "'=]{0,8}[\w:. -]{1,16}\d{6}[CP]\d{8}[ "']{0,32}([,;\t|])?/gi;
/** The first title line of Cboe's quote table has the underlying's last price, but not its ticker. */
const QUOTE_TABLE_TITLE = /^Last: /;

/** The delimiter is the separator most often found beside a symbol. Titles and numbers may contain the others. */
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

/**
 * Cuts the text into chunks of whole lines, each ended by LF. CR CR LF, which a conversion leaves when it is run twice,
 * counts as one line end.
 */
function* chunksOf(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    const from = start + CHUNK_LENGTH;
    const lineEnd = /\r{0,2}\n|\r/.exec(text.slice(from, from + CHAIN_LIMITS.lineLength));
    const end = lineEnd ? from + lineEnd.index + lineEnd[0].length : text.length;
    if (end - from > CHAIN_LIMITS.lineLength)
      throw unreadable(`The file is not JSON, and as CSV it has a line of over ${CHAIN_LIMITS.lineLength} characters.`);
    const chunk = text.slice(start, end).replace(/\r{0,2}\n|\r/g, "\n");
    yield chunk.endsWith("\n") ? chunk : `${chunk}\n`;
    start = end;
  }
}

function unclosedQuote(line: number): Error {
  return unreadable(`The file is not valid CSV: a quote that opens on line ${line} is not closed in its row.`);
}

/** Strips a cell's padding, quotes that the padding hid from the parser, and a spreadsheet's ="…" around text. */
function cleanCell(cell: string): string {
  const trimmed = cell.trim();
  return trimmed.endsWith('"') ? trimmed.replace(/^=?"(.*)"$/, "$1") : trimmed;
}

/**
 * Counts the line breaks inside a row's cells. Throws if a symbol follows one, since a stray quote has then swallowed
 * the next row.
 */
function extraLines(record: readonly string[], line: number): number {
  let count = 0;
  for (const cell of record) {
    if (!cell.includes("\n")) continue;
    if (SYMBOL_END.test(cell.slice(cell.indexOf("\n")))) throw unclosedQuote(line);
    count += cell.split("\n").length - 1;
  }
  return count;
}

function checkCellCount(cells: number): void {
  if (cells <= CHAIN_LIMITS.csvCells) return;
  const detail = `A chain file may have ${CHAIN_LIMITS.csvCells} cells, empty or not, and this one has more.`;
  throw new Problem("PAYLOAD_TOO_LARGE", detail);
}

/** Parses the text into rows, and drops the empty ones. */
async function parseRows(text: string, delimiter: string, pacer: Pacer): Promise<Row[]> {
  const rows: Row[] = [];
  let line = 1;
  let cellCount = 0;
  /** Text that ended inside a quoted cell. It is parsed again with the next chunk. */
  let carried = "";
  let openAt = 0;
  await pacer.each(chunksOf(text), (chunk) => {
    const { data, errors } = Papa.parse<string[]>(carried + chunk, { delimiter, newline: "\n" });
    if (errors.some(({ code }) => code === "MissingQuotes")) {
      openAt = line + data.length - 1;
      carried += chunk;
      if (carried.length > CHAIN_LIMITS.lineLength) throw unclosedQuote(openAt);
      return;
    }
    carried = "";
    // The parser gives an empty record after the last line end.
    for (const record of data.slice(0, -1)) {
      checkColumnCount(record.length, line);
      cellCount += record.length;
      checkCellCount(cellCount);
      const cells = record.map(cleanCell);
      if (cells.some(Boolean)) checkRowCount(rows.push({ line, cells }));
      line += 1 + extraLines(record, line);
    }
  });
  if (carried) throw unclosedQuote(openAt);
  return rows;
}

/** Marks a short last row to be skipped, since a download that broke off may have left half a price in it. */
function markIfCutShort(rows: Row[], text: string): void {
  const last = rows.at(-1);
  const before = rows.slice(-10, -1);
  const width = before.at(-1)?.cells.length;
  if (!last || width === undefined || last.cells.length >= width || /[\r\n]/.test(text.slice(-1))) return;
  if (before.filter(({ cells }) => cells.length === width).length < Math.min(before.length, 2)) return;
  rows[rows.length - 1] = { ...last, skipCause: "The file ends in the middle of this row." };
}

function* labelsIn(rows: readonly Row[]): Generator<Label> {
  for (const { line, cells } of rows) {
    // A row with a symbol has no labels. It yields an empty one, so that the caller's slice can end among such rows.
    for (const text of cells.some(looksLikeSymbol) ? [""] : cells) yield { line, text };
  }
}

export async function readCsv(text: string, pacer: Pacer): Promise<Contents> {
  const delimiter = findDelimiter(text);
  const rows = await parseRows(text, delimiter, pacer);
  markIfCutShort(rows, text);
  let titles = 0;
  await pacer.each(rows, ({ cells }) => {
    if (QUOTE_TABLE_TITLE.test(cells[1] ?? "")) titles += 1;
  });
  const rawSeries = await readTables(rows, pacer);
  return { rawSeries, labels: labelsIn(rows), usesDecimalPoint: delimiter === ",", isQuoteTable: titles === 1 };
}
