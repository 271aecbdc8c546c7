import fc from "fast-check";
import { expect, test } from "vitest";
import { TimerHeap } from "../../src/engine/timer-heap.js";
import { runs } from "./support/flows.js";

test("the heap agrees with a plain map, however timers are set, moved and dropped", () => {
  const operation = fc.record({ item: fc.nat(30), at: fc.option(fc.nat(100)), take: fc.nat(9) });
  const property = fc.property(fc.array(operation, { maxLength: 150, size: "max" }), (operations) => {
    const heap = new TimerHeap<number>();
    const dueTimes = new Map<number, number>();
    for (const { item, at, take } of operations) {
      heap.set(item, at);
      if (at === null) dueTimes.delete(item);
      else dueTimes.set(item, at);
      if (take === 9) {
        const due = [...dueTimes.keys()].filter((each) => dueTimes.get(each)! <= item);
        expect(heap.takeDue(item).sort()).toEqual(due.sort());
        for (const each of due) dueTimes.delete(each);
      }
      expect(heap.next()).toBe(Math.min(...dueTimes.values()));
    }
  });
  fc.assert(property, runs(100));
});
