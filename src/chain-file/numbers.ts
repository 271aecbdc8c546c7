// Prices and sizes as vendors and spreadsheets write them. A price is never rounded.
import { quoted } from "../contract/problem.js";
import { MAX_QUANTITY } from "../contract/values.js";
import { type Cents, MAX_PRICE } from "../engine/market/units.js";
import { unreadable } from "./contents.js";

const NO_VALUE = /^([-–—.]{0,3}|#?n\/?a|<na>|nan|null|none|nil)$/i;
/** Currency signs, and the spaces and apostrophes that group thousands. A cell's own apostrophe marks it as text. */
const DECORATION = /^'|us\$|usd|[$€£]|(?<=\d)[\s'’](?=\d{3}(\D|$))/gi;
/** Matches a number such as 1,150, whose one separator may either group thousands or start three decimals. */
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const FORMS = {
  ".": /^[+-]?(\d{1,20}|[1-9]\d{0,2}(,\d{3}){1,5}|(?=\.\d))(\.\d{0,40})?(e[+-]?\d{1,2})?$/i,
  ",": /^[+-]?(\d{1,20}|[1-9]\d{0,2}(\.\d{3}){1,5}|(?=,\d))(,\d{0,40})?(e[+-]?\d{1,2})?$/i,
};
type DecimalMark = keyof typeof FORMS;

/** In dollars: how far arithmetic on doubles may leave a price from a whole cent. */
const DOUBLE_NOISE = 1e-9;
/** Single-precision noise has at least this many decimals. With fewer, the digits past the cents are deliberate. */
const SINGLE_NOISE_DECIMALS = 6;

/** Why a row is skipped. `cause` is a whole sentence. */
export class RowFault {
  constructor(readonly cause: string) {}
}

/** True if `dollars` is `cents` as a float prints it: 1.1500000000000001, or in single precision 1.14999998. */
function isFloatNoise(dollars: number, cents: Cents): boolean {
  if (Math.abs(dollars - cents / 100) <= DOUBLE_NOISE) return true;
  const decimals = /\.(\d+)$/.exec(String(dollars))?.[1]?.length ?? 0;
  const lastDigit = Math.max(10 ** -decimals / 2, DOUBLE_NOISE);
  return decimals >= SINGLE_NOISE_DECIMALS && Math.abs(dollars - Math.fround(cents / 100)) <= lastDigit;
}

function bare(cell: string): string {
  return cell.replace(DECORATION, "").trim();
}

/** Reads the numbers of one file. Pass them all to `learn` first, so that it knows the file's decimal mark. */
export class NumberReader {
  /** The decimal marks of the numbers that can be read in one way only. */
  private readonly marks = new Set<DecimalMark>();

  constructor(private readonly usesDecimalPoint: boolean) {}

  learn(cell: string | undefined): void {
    if (!cell) return;
    const text = bare(cell);
    const byPoint = FORMS["."].test(text);
    if (byPoint !== FORMS[","].test(text)) this.marks.add(byPoint ? "." : ",");
  }

  /** Returns 0 if the cell has no price. */
  price(cell: string, name: string, line: number): Cents | RowFault {
    const dollars = this.read(cell, name, line);
    if (dollars instanceof RowFault) return dollars;
    const cents = Math.round(dollars * 100);
    if (cents > MAX_PRICE) return new RowFault(`The ${name} ${quoted(cell)} is over 99,999.99.`);
    if (!isFloatNoise(dollars, cents)) return new RowFault(`The ${name} ${quoted(cell)} is not in whole cents.`);
    return cents;
  }

  /** Returns 0 if the cell has no size. */
  size(cell: string, name: string, line: number): number | RowFault {
    const size = this.read(cell, name, line);
    if (size instanceof RowFault) return size;
    if (Number.isInteger(size) && size <= MAX_QUANTITY) return size;
    return new RowFault(`The ${name} ${quoted(cell)} is not a whole number up to 999,999.`);
  }

  private read(cell: string, name: string, line: number): number | RowFault {
    const text = bare(cell);
    if (NO_VALUE.test(text)) return 0;
    const mark = this.markOf(text, () => `line ${line}: the ${name} ${quoted(cell)}`);
    if (mark === undefined) return new RowFault(`The ${name} ${quoted(cell)} is not a number.`);
    const value = Number(text.replaceAll(mark === "." ? "," : ".", "").replace(",", "."));
    return value < 0 ? new RowFault(`The ${name} ${quoted(cell)} is below zero.`) : Math.abs(value);
  }

  private markOf(text: string, subject: () => string): DecimalMark | undefined {
    const separator = EITHER_WAY.exec(text)?.[1];
    if (separator === undefined) return ([".", ","] as const).find((mark) => FORMS[mark].test(text));
    const [mark, other] = this.marks;
    if (mark && !other) return mark;
    if (!mark && separator === "." && this.usesDecimalPoint) return ".";
    throw unreadable(
      `The file is ambiguous at ${subject()} may have three decimals or be in the thousands, and the other numbers ` +
        "do not settle it. Write every price with two decimals, and one decimal mark throughout.",
    );
  }
}
