// The paragraph to cite for each check and allocation step that 971.1NY and 971.2NY have in common.
import type { Instrument } from "../market/instrument.js";

export interface AllocationParagraphs {
  /** Responses at prices where the Contra takes no part. */
  readonly betterPrices: string;
  /** The Contra's matching, and the responses that it matches. */
  readonly matching: string;
  /** The guarantee, and all that follows it. */
  readonly guarantee: string;
  readonly noResponses: string;
}

function stop(paragraph: string): AllocationParagraphs {
  const guarantee = `${paragraph}(b)`;
  return { betterPrices: `${paragraph}(a)`, matching: guarantee, guarantee, noResponses: `${paragraph}(c)` };
}

/** The paragraph on auto-match limits has the same sub-paragraphs as the one on stops. */
const autoMatchLimit = stop;

function autoMatch(paragraph: string): AllocationParagraphs {
  return { ...stop(paragraph), matching: `${paragraph}(a)` };
}

const SINGLE_LEG = {
  notOpen: "971.1NY(b)(4)",
  halted: "971.1NY(c)(3)",
  finalSecond: "971.1NY(b)(5)",
  contra: "971.1NY(a)",
  allOrNone: "971.1NY.05",
  limit: "971.1NY(b)(2)",
  range: "971.1NY(b)(1)",
  stopPrice: "971.1NY(c)(1)(A)",
  autoMatchLimitPrice: "971.1NY(c)(1)(C)",
  window: "971.1NY(c)(2)(B)",
  gtxSide: "971.1NY(c)(2)(C)(i)(e)",
  customerPriority: "971.1NY(c)(5)(A)",
  allocation: {
    stop: stop("971.1NY(c)(5)(B)(i)"),
    autoMatch: autoMatch("971.1NY(c)(5)(B)(ii)"),
    autoMatchLimit: autoMatchLimit("971.1NY(c)(5)(B)(iii)"),
  },
};

export type Paragraphs = typeof SINGLE_LEG;

const COMPLEX_AUTO_MATCH = autoMatchLimit("971.2NY(c)(4)(B)(ii)");

const COMPLEX: Paragraphs = {
  notOpen: "971.2NY(b)(3)",
  halted: "971.2NY(b)(5)",
  finalSecond: "971.2NY(b)(4)",
  contra: "971.2NY(a)(1)",
  allOrNone: "971.2NY.04",
  limit: "971.2NY(b)(2)",
  range: "971.2NY(a)(4)",
  stopPrice: "971.2NY(b)(1)(A)",
  autoMatchLimitPrice: "971.2NY(b)(1)(B)",
  window: "971.2NY(c)(1)(B)",
  gtxSide: "971.2NY(c)(1)(C)(i)(d)",
  customerPriority: "971.2NY(c)(4)(A)",
  allocation: { stop: stop("971.2NY(c)(4)(B)(i)"), autoMatch: COMPLEX_AUTO_MATCH, autoMatchLimit: COMPLEX_AUTO_MATCH },
};

export const PARAGRAPHS: Record<Instrument["kind"], Paragraphs> = { series: SINGLE_LEG, strategy: COMPLEX };
