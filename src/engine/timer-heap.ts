import type { Micros } from "./market/units.js";

interface Timer<Item> {
  readonly item: Item;
  readonly at: Micros;
  index: number;
}

/** The time at which each item next falls due. It is a binary heap with removal, so it holds no stale timers. */
export class TimerHeap<Item> {
  private readonly heap: Timer<Item>[] = [];
  private readonly timers = new Map<Item, Timer<Item>>();

  /** The earliest time, or Infinity if the heap is empty. */
  next(): Micros {
    return this.heap[0]?.at ?? Number.POSITIVE_INFINITY;
  }

  /** Sets an item's time, replacing any that it had. Null removes the item. */
  set(item: Item, at: Micros | null): void {
    const old = this.timers.get(item);
    if ((old?.at ?? null) === at) return;
    if (old) this.remove(old);
    if (at === null) return;
    const timer = { item, at, index: this.heap.length };
    this.timers.set(item, timer);
    this.heap.push(timer);
    this.sift(timer);
  }

  /** Removes and returns all that is due by `time`. Items due together come in no fixed order. */
  takeDue(time: Micros): Item[] {
    const due: Item[] = [];
    for (let first = this.heap[0]; first && first.at <= time; first = this.heap[0]) {
      this.remove(first);
      due.push(first.item);
    }
    return due;
  }

  private remove(timer: Timer<Item>): void {
    this.timers.delete(timer.item);
    const last = this.heap.pop();
    if (last === undefined || last === timer) return;
    last.index = timer.index;
    this.heap[last.index] = last;
    this.sift(last);
  }

  private sift(timer: Timer<Item>): void {
    for (let other = this.misplaced(timer); other; other = this.misplaced(timer)) {
      const { index } = timer;
      timer.index = other.index;
      other.index = index;
      this.heap[timer.index] = timer;
      this.heap[index] = other;
    }
  }

  /** The parent or child with which `timer` must swap, if any. */
  private misplaced(timer: Timer<Item>): Timer<Item> | undefined {
    const parent = timer.index > 0 ? this.heap[(timer.index - 1) >> 1] : undefined;
    if (parent && parent.at > timer.at) return parent;
    const left = this.heap[2 * timer.index + 1];
    const right = this.heap[2 * timer.index + 2];
    const child = left && right && right.at < left.at ? right : left;
    return child && child.at < timer.at ? child : undefined;
  }
}
