import fc from "fast-check";
import { expect, test } from "vitest";
import { formatTime } from "../../src/contract/format.js";

test("a time is Date's own ISO text, with three more digits, from 1700 to 2250", () => {
  const ms = fc.integer({ min: Date.UTC(1700, 0), max: Date.UTC(2250, 0) });
  const property = fc.property(ms, fc.nat(999), (whole, micros) => {
    const expected = new Date(whole).toISOString().replace("Z", `${String(micros).padStart(3, "0")}Z`);
    expect(formatTime(whole * 1000 + micros)).toBe(expected);
  });
  const examples: [number, number][] = [
    [Date.UTC(2028, 2, 1) - 1, 999],
    [Date.UTC(2250, 0, 1) - 1, 999],
    [Date.UTC(2027, 0, 1), 0],
    [-1, 999],
  ];
  fc.assert(property, { seed: 1, numRuns: 2000, examples });
});
