import type { Micros } from "./market/units.js";

interface Entry<Item> {
  readonly item: Item;
  readonly at: Micros;
  index: number;
}

/** When each item next falls due: a binary heap with removal, so that it holds nothing stale. */
export class Agenda<Item> {
  private readonly heap: Entry<Item>[] = [];
  private readonly entries = new Map<Item, Entry<Item>>();

  /** Infinity if nothing is planned. */
  next(): Micros {
    return this.heap[0]?.at ?? Number.POSITIVE_INFINITY;
  }

  /** Plans an item in place of its last plan; null drops it. */
  set(item: Item, at: Micros | null): void {
    const old = this.entries.get(item);
    if ((old?.at ?? null) === at) return;
    if (old) this.remove(old);
    if (at === null) return;
    const entry = { item, at, index: this.heap.length };
    this.entries.set(item, entry);
    this.heap.push(entry);
    this.settle(entry);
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

  private remove(entry: Entry<Item>): void {
    this.entries.delete(entry.item);
    const last = this.heap.pop();
    if (last === undefined || last === entry) return;
    last.index = entry.index;
    this.heap[last.index] = last;
    this.settle(last);
  }

  private settle(entry: Entry<Item>): void {
    for (let other = this.misplaced(entry); other; other = this.misplaced(entry)) {
      const { index } = entry;
      entry.index = other.index;
      other.index = index;
      this.heap[entry.index] = entry;
      this.heap[index] = other;
    }
  }

  /** The parent or child with which `entry` must change places, if any. */
  private misplaced(entry: Entry<Item>): Entry<Item> | undefined {
    const parent = entry.index > 0 ? this.heap[(entry.index - 1) >> 1] : undefined;
    if (parent && parent.at > entry.at) return parent;
    const left = this.heap[2 * entry.index + 1];
    const right = this.heap[2 * entry.index + 2];
    const child = left && right && right.at < left.at ? right : left;
    return child && child.at < entry.at ? child : undefined;
  }
}
