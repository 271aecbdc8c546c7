// Finds keys that are given twice. JSON.parse silently keeps the last value, so an order with two prices would trade at
// one of them.
import { isDeepStrictEqual } from "node:util";
import { type JSONPath, visit } from "jsonc-parser";
import { invalid, type Problem, quoted } from "../contract/problem.js";

/** A longer key is cut short in the error's path. */
const MAX_KEY_SHOWN = 60;

interface OpenObject {
  /** The text of each key's latest value. */
  readonly values: Map<string, string>;
  /** The member that is being read. */
  member?: { readonly key: string; readonly parentPath: JSONPath | undefined; valueStart: number };
}

function conflict(path: JSONPath, first: unknown, second: unknown): Problem {
  const pointer = path.map((key) => `/${String(key).slice(0, MAX_KEY_SHOWN)}`).join("");
  return invalid(pointer, `is given twice, as ${quoted(first)} and as ${quoted(second)}. Send it once`);
}

/** Throws if an object in `text`, which must be valid JSON, gives one key two different values. */
export function checkDuplicateKeys(text: string): void {
  const open: OpenObject[] = [];
  let valueEnd = 0;

  function endValue(offset: number, length: number): void {
    valueEnd = offset + length;
  }

  function endMember({ values, member }: OpenObject): void {
    if (member === undefined) return;
    const { key, parentPath = [], valueStart } = member;
    const [earlier, later] = [values.get(key), text.slice(valueStart, valueEnd)];
    values.set(key, later);
    if (earlier === undefined || earlier === later) return;
    const [first, second]: unknown[] = [JSON.parse(earlier), JSON.parse(later)];
    if (!isDeepStrictEqual(first, second)) throw conflict([...parentPath, key], first, second);
  }

  visit(text, {
    onObjectBegin() {
      open.push({ values: new Map() });
    },
    onObjectProperty(key, _offset, _length, _line, _column, pathOf) {
      const object = open.at(-1);
      if (object === undefined) return;
      endMember(object);
      object.member = { key, parentPath: object.values.has(key) ? pathOf() : undefined, valueStart: 0 };
    },
    onSeparator(character, offset) {
      const member = open.at(-1)?.member;
      if (member && character === ":") member.valueStart = offset + 1;
    },
    onLiteralValue: (_value, offset, length) => endValue(offset, length),
    onArrayEnd: endValue,
    onObjectEnd(offset, length) {
      const object = open.pop();
      if (object) endMember(object);
      endValue(offset, length);
    },
  });
}
