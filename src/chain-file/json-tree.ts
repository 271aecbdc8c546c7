// Parses JSON into a tree that records line numbers and where the symbols are. JSON.parse would block the thread for
// the whole file, give no line numbers, and throw at the NaN that Python writes for a missing price.

import type { Pacer } from "../common/pacer.js";
import { CHAIN_LIMITS } from "../contract/chain.js";
import { LIMITS } from "../contract/limits.js";
import { Problem } from "../contract/problem.js";
import { bareSymbol, looksLikeSymbol, unreadable } from "./contents.js";
import { eachToken } from "./json-tokens.js";

/** A number, a string, true, false and null are all kept as their text. */
export type Value = string | Container;

export interface Container {
  readonly line: number;
  /** Null for an array. */
  readonly keys: string[] | null;
  readonly values: Value[];
  /** The line of each value that is a symbol or has one as its key, by its index in `values`. */
  symbolLines?: Map<number, number>;
  /** How many symbols it holds, at any depth. */
  symbols: number;
  /** The series that those symbols name, if they all name the same one. */
  onlySymbol: string | undefined;
  hasSymbolKeys: boolean;
  /** True for a list of series: it has symbols, and is an array or is keyed by symbol or by row number. */
  isList: boolean;
  /** True if it contains such a list, at any depth. */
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

/** A `legs` array of one item names its quote's series, and is not a list. `key` is the node's key in its parent. */
function isList({ keys, values, hasSymbolKeys }: Container, key: string): boolean {
  return keys ? hasSymbolKeys || isRowNumber(keys[0] ?? "") : values.length > 1 || !/^legs$/i.test(key);
}

const LITERAL = /^(-?\d.*|true|false|null|NaN)$/;

type Expecting = "value" | "key" | "colon" | "separator";

class TreeBuilder {
  /** Holds the file's top-level values: one, or one for each line of JSON Lines. */
  readonly root: Container = emptyContainer(1, null);
  private readonly outer: Container[] = [];
  private current = this.root;
  private expecting: Expecting = "value";
  private count = 0;

  get isComplete(): boolean {
    return this.current === this.root;
  }

  /** `first` is the token's first character. Returns false if the token is not valid in this position. */
  take(first: string, token: string, line: number): boolean {
    const { current, expecting } = this;
    if (first === "}" || first === "]") return this.close(first);
    if (expecting === "separator") return first === "," && this.expect(current.keys ? "key" : "value");
    if (expecting === "colon") return first === ":" && this.expect("value");
    if (expecting === "key") {
      current.keys?.push(token);
      this.trackSymbol(token, line);
      return first === '"' && this.expect("colon");
    }
    if (first === "{" || first === "[") return this.open(first, line);
    this.trackSymbol(token, line);
    this.add(token);
    return !this.isComplete && (first === '"' || LITERAL.test(token));
  }

  private expect(next: Expecting): true {
    this.expecting = next;
    return true;
  }

  private trackSymbol(token: string, line: number): void {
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

  /** A trailing comma before the bracket does no harm, and is accepted. */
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
