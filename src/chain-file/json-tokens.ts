// Scans JSON's tokens in slices. The scanner cannot be stopped inside a token or a run of white space, so it is given
// only a window on the text, which bounds the time that one token can take.
import { createScanner } from "jsonc-parser";
import type { Pacer } from "../common/pacer.js";
import { CHAIN_LIMITS } from "../contract/chain.js";
import { quoted } from "../contract/problem.js";
import { unreadable } from "./contents.js";

const MAX_TOKEN_LENGTH = CHAIN_LIMITS.tokenLength;
/**
 * A scan begins only in the window's first third. The rest holds the longest run of white space, the longest token, and
 * one more character.
 */
const WINDOW_LENGTH = 3 * MAX_TOKEN_LENGTH + 1;
const TOKENS_PER_CLOCK_CHECK = 256;

/** Receives each token. `first` is its first character. Returns false if the token is not valid in this position. */
type TakeToken = (first: string, token: string, line: number) => boolean;

function tooLong(line: number): Error {
  return unreadable(
    `The JSON has a value or a run of white space of over ${MAX_TOKEN_LENGTH} characters, at line ${line}.`,
  );
}

function invalid(text: string, offset: number, line: number): Error {
  const column = offset - Math.max(text.lastIndexOf("\n", offset), text.lastIndexOf("\r", offset));
  const found = quoted(text.slice(offset, offset + 30));
  return unreadable(`The file is not valid JSON at line ${line}, column ${column}, where it has ${found}.`);
}

export async function eachToken(text: string, pacer: Pacer, take: TakeToken): Promise<void> {
  for (let start = 0, line = 1; ; ) {
    const scanner = createScanner(text.slice(start, start + WINDOW_LENGTH), true);
    const firstLine = line;
    for (let tokens = 0; scanner.getPosition() < MAX_TOKEN_LENGTH; tokens++) {
      if (tokens % TOKENS_PER_CLOCK_CHECK === 0 && pacer.isSliceOver) await pacer.nextSlice();
      const gapStart = scanner.getPosition();
      scanner.scan();
      const offset = scanner.getTokenOffset();
      if (offset - gapStart > MAX_TOKEN_LENGTH) throw tooLong(line);
      if (start + offset >= text.length) return;
      line = firstLine + scanner.getTokenStartLine();
      if (scanner.getTokenLength() > MAX_TOKEN_LENGTH) throw tooLong(line);
      if (scanner.getTokenError() || !take(text.charAt(start + offset), scanner.getTokenValue(), line))
        throw invalid(text, start + offset, line);
    }
    start += scanner.getPosition();
  }
}
