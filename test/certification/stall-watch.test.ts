import { expect, test } from "vitest";
import { StallWatch } from "../../src/certification/stall-watch.js";

/** Each probe is [the time, the loop's idle time so far], in ms. */
test.each([
  [
    "a loop that mostly waits",
    [
      [6, 5],
      [12, 10],
    ],
    [],
  ],
  [
    "a moment's work between two looks",
    [
      [6, 5],
      [8, 5],
      [12, 9],
    ],
    [],
  ],
  [
    "a process that was not woken in time",
    [
      [6, 5],
      [306, 305],
    ],
    [[11, 306]],
  ],
  [
    "short turns with no rest between them",
    [
      [6, 5],
      [14, 5],
      [22, 5],
      [30, 5],
      [36, 10],
    ],
    [[6, 30]],
  ],
])("the stalls of %s", (_, probes, expected) => {
  let [now, idle] = [0, 0];
  const stalls: any[] = [];
  const watch = new StallWatch(
    stalls,
    () => now * 1000,
    () => idle * 1000,
  );
  for ([now, idle] of probes) watch.probe();
  watch.stop();
  expect(stalls.map(({ from, to }) => [from / 1000, to / 1000])).toEqual(expected);
});

test("it sees a real stall", () => {
  const now = () => performance.now() * 1000;
  const stalls: any[] = [];
  const watch = new StallWatch(stalls, now);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
  watch.probe();
  watch.stop();
  expect(stalls[0].to - stalls[0].from).toBeGreaterThan(29_000);
});
