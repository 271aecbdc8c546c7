// CSV after RFC 4180, for programs and for spreadsheets.

/** Null and undefined are an empty cell. */
export type Cell = string | number | boolean | null | undefined;

/** A table's headings, each with the way to its cell. */
export type Columns<Row> = Readonly<Record<string, (row: Row) => Cell>>;

const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?";
/** A formula's first character, in either width; what could hide one; an error value; and our own mark. */
const RUNS = /^[=+\-@＝＋－＠#'"\s\p{C}]/u;
/** What a spreadsheet would turn into a number, a date, a time or a truth value. */
const CONVERTS = new RegExp(
  `^(?:true|false|(?=.*\\d)(?:[\\d\\s.,:/%()+\\-\\p{Sc}]|(?<=[\\d.])e(?=[\\d+-])|[ap]m|${MONTH})+)\\s*$`,
  "iu",
);
/** A whole number this short is shown just as it was sent. */
const SURVIVES = /^[1-9]\d{0,10}$/;

/**
 * The places inside a text where a cell may begin. A spreadsheet that splits at semicolons or tabs does not see our
 * quotes as quotes, so it also splits the text at those, and at line breaks.
 */
const AFTER_SEPARATOR = /(?<=[;\t\r\n])[^;\t\r\n]/gu;

/** Marks a user's text with apostrophes where a spreadsheet would run or alter it. Removing them restores it. */
export function userText(text: string | null | undefined): Cell {
  if (!text) return text;
  const marked = text.replace(AFTER_SEPARATOR, (first) => (RUNS.test(first) ? `'${first}` : first));
  return RUNS.test(text) || (CONVERTS.test(text) && !SURVIVES.test(text)) ? `'${marked}` : marked;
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
