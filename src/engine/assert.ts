// A failed assertion stops the command at once. The session then discards its state and reloads it from the store.

export function assert(condition: boolean, claim: string): asserts condition {
  if (!condition) throw new Error(`Assertion failed: ${claim}`);
}

/** Asserts that a value exists, where the types cannot prove it. `what` names it, as in "the auction's last range". */
export function present<Value>(value: Value | null | undefined, what: string): Value {
  if (value === undefined || value === null) throw new Error(`Assertion failed: ${what} is missing`);
  return value;
}
