// An impossible state stops the command at once. Its session then drops its memory and loads again from the store.

export function assert(condition: boolean, claim: string): asserts condition {
  if (!condition) throw new Error(`Assertion failed: ${claim}`);
}

/** For a value that the types cannot show to be there. `what` names it, as in "the auction's last range". */
export function present<Value>(value: Value | null | undefined, what: string): Value {
  if (value === undefined || value === null) throw new Error(`Assertion failed: ${what} is missing`);
  return value;
}
