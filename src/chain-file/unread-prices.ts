// The last guard against loading a file without its prices, whatever shape hid them from the readers.

import type { Pacer } from "../common/pacer.js";
import { quoted } from "../contract/problem.js";
import { type Contents, unreadable } from "./contents.js";
import { MAX_HEADING_LENGTH } from "./headings.js";
import { type QuoteSide, readQuoteName } from "./quote-names.js";

/** These match in lower case only, since BP is also a ticker. */
const TERSE_PRICES: ReadonlyMap<string, QuoteSide> = new Map([
  ["bp", "bid"],
  ["ap", "ask"],
]);

/** Throws if the file's headings or keys mention a side for which no series has a column. */
export async function checkPricesWereRead({ rawSeries, labels }: Contents, pacer: Pacer): Promise<void> {
  const missing = (["bid", "ask"] as const).filter((side) => rawSeries.every((raw) => raw[side] === undefined));
  if (missing.length === 0) return;
  await pacer.each(labels, ({ line, text }) => {
    if (text.length > MAX_HEADING_LENGTH) return;
    const mentions = readQuoteName(text)?.mentions ?? [TERSE_PRICES.get(text)];
    const side = missing.find((one) => mentions.includes(one));
    if (side === undefined) return;
    throw unreadable(
      `The file has ${quoted(text)} at line ${line}, but no series' ${side} was found. ` +
        `Put each ${side} beside its symbol, under the name "${side}".`,
    );
  });
}
