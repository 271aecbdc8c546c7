import fc from "fast-check";
import { expect, test } from "vitest";
import { TimerHeap } from "../../src/engine/timer-heap.js";
import { runs } from "./support/flows.js";

test("the agenda agrees with a plain map, however plans are made, moved and dropped", () => {
  const step = fc.record({ item: fc.nat(30), at: fc.option(fc.nat(100)), take: fc.nat(9) });
  const property = fc.property(fc.array(step, { maxLength: 150, size: "max" }), (steps) => {
    const agenda = new TimerHeap<number>();
    const plans = new Map<number, number>();
    for (const { item, at, take } of steps) {
      agenda.set(item, at);
      if (at === null) plans.delete(item);
      else plans.set(item, at);
      if (take === 9) {
        const due = [...plans.keys()].filter((each) => plans.get(each)! <= item);
        expect(agenda.takeDue(item).sort()).toEqual(due.sort());
        for (const each of due) plans.delete(each);
      }
      expect(agenda.next()).toBe(Math.min(...plans.values()));
    }
  });
  fc.assert(property, runs(100));
});
