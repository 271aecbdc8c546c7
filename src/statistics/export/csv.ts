// CSV after RFC 4180, for programs and for spreadsheets.

/** Null and undefined are an empty cell. */
export type Cell = string | number | boolean | null | undefined;

/** A table's headings, each with the function that gives its cell in a row. */
export type Columns<Row> = Readonly<Record<string, (row: Row) => Cell>>;

const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?";
/**
 * The first characters that need an apostrophe before them: one that starts a formula, in ASCII or full width; a quote,
 * space or control character, which could hide one; the # of an error value; and the apostrophe itself.
 */
const UNSAFE_START = /^[=+\-@＝＋－＠#'"\s\p{C}]/u;
/** Matches text that a spreadsheet would turn into a number, a date, a time or a boolean. */
const AUTO_CONVERTED = new RegExp(
  `^(?:true|false|(?=.*\\d)(?:[\\d\\s.,:/%()+\\-\\p{Sc}]|(?<=[\\d.])e(?=[\\d+-])|[ap]m|${MONTH})+)\\s*$`,
  "iu",
);
/** A spreadsheet shows a whole number this short exactly as it was sent, so it needs no apostrophe. */
const SHORT_INTEGER = /^[1-9]\d{0,10}$/;

/**
 * The places inside a text where a cell may begin. A spreadsheet that splits at semicolons or tabs does not see our
 * quotes as quotes, so it also splits the text at those, and at line breaks.
 */
const AFTER_SEPARATOR = /(?<=[;\t\r\n])[^;\t\r\n]/gu;

/**
 * Adds apostrophes to a user's text where a spreadsheet would run it as a formula, or alter it. Removing them restores
 * the text.
 */
export function userText(text: string | null | undefined): Cell {
  if (!text) return text;
  const marked = text.replace(AFTER_SEPARATOR, (first) => (UNSAFE_START.test(first) ? `'${first}` : first));
  return UNSAFE_START.test(text) || (AUTO_CONVERTED.test(text) && !SHORT_INTEGER.test(text)) ? `'${marked}` : marked;
}

function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // Spreadsheets may also split at semicolons and tabs.
  return /[",;\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

export function csvHeader<Row>(columns: Columns<Row>): string {
  return `${Object.keys(columns).join()}\r\n`;
}

export function csvLine<Row>(columns: Columns<Row>): (row: Row) => string {
  const cells = Object.values(columns);
  return (row) => `${cells.map((cell) => formatCell(cell(row))).join()}\r\n`;
}
