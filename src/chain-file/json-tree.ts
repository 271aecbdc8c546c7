// JSON as a tree that knows its lines and where its symbols are. JSON.parse would hold the thread for the whole file,
// give no lines, and refuse the NaN that Python writes for a missing price.

import type { Pacer } from "../common/pacer.js";
import { CHAIN_LIMITS } from "../contract/chain.js";
import { LIMITS } from "../contract/limits.js";
import { Problem } from "../contract/problem.js";
import { bareSymbol, looksLikeSymbol, unreadable } from "./entry.js";
import { eachToken } from "./json-tokens.js";

/** A number, a string, true, false and null are all their text. */
export type Value = string | Container;

export interface Container {
  readonly line: number;
  /** Null for an array. */
  readonly keys: string[] | null;
  readonly values: Value[];
  /** By place among the values: the line of each that is a symbol, or has one as its key. */
  symbolLines?: Map<number, number>;
  /** How many symbols it holds, at any depth. */
  symbols: number;
  /** Their series, if they all name the same one. */
  onlySymbol: string | undefined;
  hasSymbolKeys: boolean;
  /** Whether it is a list of series: it has symbols, and is an array or is keyed by symbol or by row number. */
  isList: boolean;
  /** Whether such a list is in it, at any depth. */
  holdsList: boolean;
}

export function isContainer(value: Value | undefined): value is Container {
  return typeof value === "object";
}

export function hasSymbols(value: Value): value is Container {
  return isContainer(value) && value.symbols > 0;
}

export function isRowNumber(key: string): boolean {
  return /^\d+$/.test(key);
}

function emptyContainer(line: number, keys: string[] | null): Container {
  return {
    line,
    keys,
    values: [],
    symbols: 0,
    onlySymbol: undefined,
    hasSymbolKeys: false,
    isList: false,
    holdsList: false,
  };
}

function countSymbols(node: Container, count: number, only: string | undefined): void {
  node.onlySymbol = node.symbols === 0 || node.onlySymbol === only ? only : undefined;
  node.symbols += count;
}

/** The only leg of a quote is that quote's series, and no list. `key` is the one that the node stands under. */
function isList({ keys, values, hasSymbolKeys }: Container, key: string): boolean {
  return keys ? hasSymbolKeys || isRowNumber(keys[0] ?? "") : values.length > 1 || !/^legs$/i.test(key);
}

const LITERAL = /^(-?\d.*|true|false|null|NaN)$/;

type Expecting = "value" | "key" | "colon" | "separator";

class TreeBuilder {
  /** Its values are the file's: one, or one for each line of JSON Lines. */
  readonly root: Container = emptyContainer(1, null);
  private readonly outer: Container[] = [];
  private current = this.root;
  private expecting: Expecting = "value";
  private count = 0;

  get isComplete(): boolean {
    return this.current === this.root;
  }

  /** `first` is the token's first character. False if the token cannot stand here. */
  take(first: string, token: string, line: number): boolean {
    const { current, expecting } = this;
    if (first === "}" || first === "]") return this.close(first);
    if (expecting === "separator") return first === "," && this.expect(current.keys ? "key" : "value");
    if (expecting === "colon") return first === ":" && this.expect("value");
    if (expecting === "key") {
      current.keys?.push(token);
      this.noteSymbol(token, line);
      return first === '"' && this.expect("colon");
    }
    if (first === "{" || first === "[") return this.open(first, line);
    this.noteSymbol(token, line);
    this.add(token);
    return !this.isComplete && (first === '"' || LITERAL.test(token));
  }

  private expect(next: Expecting): true {
    this.expecting = next;
    return true;
  }

  private noteSymbol(token: string, line: number): void {
    if (!looksLikeSymbol(token)) return;
    const { current } = this;
    countSymbols(current, 1, bareSymbol(token));
    current.hasSymbolKeys ||= this.expecting === "key";
    current.symbolLines ??= new Map();
    current.symbolLines.set(current.values.length, line);
  }

  private add(value: Value): void {
    if (++this.count > CHAIN_LIMITS.jsonValues) {
      const detail = `A chain file may have ${CHAIN_LIMITS.jsonValues} JSON values, and this one has more.`;
      throw new Problem("PAYLOAD_TOO_LARGE", detail);
    }
    this.current.values.push(value);
    this.expecting = this.isComplete ? "value" : "separator";
  }

  private open(bracket: string, line: number): true {
    if (this.outer.push(this.current) > LIMITS.nesting)
      throw unreadable(`The file is nested more than ${LIMITS.nesting} levels deep, at line ${line}.`);
    this.current = emptyContainer(line, bracket === "{" ? [] : null);
    return this.expect(bracket === "{" ? "key" : "value");
  }

  /** A comma before the bracket does no harm, and is let through. */
  private close(bracket: string): boolean {
    const closed = this.current;
    const { keys, values } = closed;
    const parent = this.outer.pop();
    if (parent === undefined || bracket !== (keys ? "}" : "]") || (keys && keys.length !== values.length)) return false;
    this.current = parent;
    if (closed.symbols > 0) {
      countSymbols(parent, closed.symbols, closed.onlySymbol);
      closed.isList = isList(closed, parent.keys?.at(-1) ?? "");
      parent.holdsList ||= closed.isList || closed.holdsList;
    }
    this.add(closed);
    return true;
  }
}

export async function parseTree(text: string, pacer: Pacer): Promise<Container> {
  const builder = new TreeBuilder();
  await eachToken(text, pacer, (first, token, line) => builder.take(first, token, line));
  if (!builder.isComplete) throw unreadable("The file is not valid JSON: it ends before its brackets are closed.");
  return builder.root;
}
