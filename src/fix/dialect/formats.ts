// The formats that a field's value can have.

export interface Format {
  /** The field's type in a QuickFIX dictionary. */
  readonly type: string;
  /**
   * The values that are allowed, in a few words. It goes in a Reject's Text(58), which has room for only 40 characters.
   */
  readonly expected: string;
  isWellFormed(value: string): boolean;
  /** Checks the range of a value that is well formed. */
  isInRange?(value: string): boolean;
  /** The names of an enumeration's values. */
  readonly values?: ReadonlyMap<string, string>;
}

export function matching(pattern: RegExp, expected: string, type = "STRING"): Format {
  return { type, expected, isWellFormed: (value) => pattern.test(value) };
}

/** Any printable ASCII. */
export function text(length: number): Format {
  return matching(new RegExp(`^[ -~]{1,${length}}$`), `up to ${length} characters`);
}

/** The format of an id or a text that a firm chooses: printable ASCII except `" & ' , ; < > @ |`. */
export function firmText(length: number): Format {
  return {
    ...text(length),
    expected: `up to ${length}, no "&',;<>@|`,
    isInRange: (value) => !/["&',;<>@|]/.test(value),
  };
}

export function whole(min: number, max: number, type = "INT"): Format {
  // FIX lets a quantity have decimals, and some engines always write them.
  const pattern = type === "QTY" ? /^-?\d{1,20}(\.0{0,8})?$/ : /^-?\d{1,20}$/;
  const expected = max === Number.POSITIVE_INFINITY ? `${min} or more` : `${min} to ${max}`;
  return { ...matching(pattern, expected, type), isInRange: (value) => Number(value) >= min && Number(value) <= max };
}

export function oneOf(names: Readonly<Record<string, string>>, type = "CHAR"): Format {
  const values = new Map(Object.entries(names));
  const expected = [...values.keys()].join(" ");
  return { type, expected, values, isWellFormed: () => true, isInRange: (value) => values.has(value) };
}

export const PRICE = matching(/^(?=.{1,16}$)-?(\d+(\.\d{0,8})?|\.\d{1,8})$/, "a decimal, as 1.15", "PRICE");

export const BOOLEAN = oneOf({ Y: "Yes", N: "No" }, "BOOLEAN");

export const TIMESTAMP = matching(
  /^\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])-([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d{1,9})?$/,
  "YYYYMMDD-HH:MM:SS.mmm",
  "UTCTIMESTAMP",
);
