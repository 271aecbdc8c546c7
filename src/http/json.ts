// Parses a body's text as JSON. A valid body costs JSON.parse and two counts of its keys. It is parsed a second time
// only if the counts differ, which means that a key is repeated, or if it has a syntax error.
import { LIMITS } from "../contract/limits.js";
import { invalid, Problem, quoted } from "../contract/problem.js";
import { checkDuplicateKeys } from "./json-duplicates.js";
import { syntaxProblem } from "./json-syntax.js";

const QUOTE = 0x22;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

/** The problem for a body that is too large even without its option chain, the one field that may exceed the limit. */
export function tooLargeBesideChain(): Problem {
  const detail = `The body is over this route's limit of ${LIMITS.largeBodyBytes} bytes beside its chain.`;
  return new Problem("PAYLOAD_TOO_LARGE", detail);
}

/** The index of the quote that closes the string opened at `start`, or the text's length if there is none. */
function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes += 1;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

/**
 * Counts the keys as they were written: one for each colon outside a string. Throws if the nesting is past the limit,
 * or if the body is too large without its longest string. Parsing megabytes of small values would hold up every
 * session.
 */
function countWrittenKeys(text: string): number {
  let keys = 0;
  let depth = 0;
  let longestString = 0;
  for (let at = 0; at < text.length; at++) {
    if (at - longestString >= LIMITS.largeBodyBytes) throw tooLargeBesideChain();
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      const start = at;
      at = endOfString(text, start);
      longestString = Math.max(longestString, at - start - 1);
    } else if (code === COLON) keys += 1;
    else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) depth -= 1;
    else if ((code === OPEN_BRACE || code === OPEN_BRACKET) && ++depth > LIMITS.nesting)
      throw invalid("", `is nested more than ${LIMITS.nesting} levels deep`);
  }
  return keys;
}

/** Counts the keys that JSON.parse kept. Throws if a string is not valid Unicode. */
function countKeptKeys(value: unknown): number {
  // Half of a surrogate pair would not come back from the database as it went in.
  if (typeof value === "string" && /\p{Surrogate}/u.test(value))
    throw invalid("", `has a string that is not valid Unicode: ${quoted(value)}`);
  if (typeof value !== "object" || value === null) return 0;
  const inner = Object.values(value);
  let keys = Array.isArray(value) ? 0 : inner.length;
  for (const one of inner) keys += countKeptKeys(one);
  return keys;
}

/** Throws a Problem if the text is not valid JSON, is over a limit, or gives one key two different values. */
export function parseJson(text: string): unknown {
  // This comes first because it checks the nesting, and the code below recurses.
  const writtenKeys = countWrittenKeys(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw syntaxProblem(text);
  }
  if (countKeptKeys(value) !== writtenKeys) checkDuplicateKeys(text);
  return value;
}
