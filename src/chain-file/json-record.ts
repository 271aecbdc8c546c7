// A JSON object that is one series, as a row of named cells.
import { checkColumnCount } from "./contents.js";
import { MAX_HEADING_LENGTH, namesPrice, readHeadings } from "./headings.js";
import { type Container, hasSymbols, type Value } from "./json-tree.js";

/** An object's plain values, with those of the objects in it under names such as `last_quote.bid`. */
export interface Fields {
  readonly names: string[];
  readonly cells: string[];
}

/**
 * Flattens a value into named cells. An array gives only its first item. If it has more, the name is like `bids[0]`,
 * which counts as an unclear heading, since nothing says which item is the best or the latest.
 */
export function flatten(value: Value, line: number, fields: Fields = { names: [], cells: [] }, path = ""): Fields {
  // An overlong name is cut to just over the limit. It is still ignored, but is not copied whole for each field in it.
  const name = path.length > MAX_HEADING_LENGTH ? path.slice(0, MAX_HEADING_LENGTH + 1) : path;
  if (typeof value === "string") {
    checkColumnCount(fields.names.push(name), line);
    fields.cells.push(value.trim());
    return fields;
  }
  const { keys, values } = value;
  if (!keys?.length) return flatten(values[0] ?? "", line, fields, `${name}${values.length > 1 ? "[0]" : "[]"}`);
  for (const [index, key] of keys.entries()) flatten(values[index] ?? "", line, fields, name ? `${name}.${key}` : key);
  return fields;
}

export function hasPrices({ names }: Fields): boolean {
  return readHeadings(names).some(namesPrice);
}

/** True if the object is one series: it has a symbol itself, or only in parts with no prices, such as `details`. */
export function isRecord(node: Container): boolean {
  if (node.keys === null || node.hasSymbolKeys || node.holdsList) return false;
  if (node.symbolLines) return true;
  if (node.onlySymbol === undefined || node.isList) return false;
  checkColumnCount(node.values.length, node.line);
  return !node.values.some((part) => hasSymbols(part) && hasPrices(flatten(part, part.line)));
}

/** The line of the record's own first symbol, or else of its opening brace. */
export function lineOf(record: Container): number {
  return record.symbolLines?.values().next().value ?? record.line;
}

/** The fields of an object that has a symbol of its own beside lists of series, without those lists. */
export function ownFields(node: Container): Fields {
  checkColumnCount(node.values.length, node.line);
  return flatten({ ...node, values: node.values.map((value) => (hasSymbols(value) ? "" : value)) }, node.line);
}
