import { setImmediate } from "node:timers/promises";

/** Hands out turns of the event loop one at a time, so that many long tasks delay a timer no more than one does. */
export class TurnQueue {
  private last = Promise.resolve();

  next(): Promise<void> {
    this.last = this.last.then(() => setImmediate());
    return this.last;
  }
}

/** Cuts long work into slices, between which the event loop can run timers and read requests. */
export class Pacer {
  private sliceEndsAt = 0;

  /** Work inside a server shares that server's `turns`. */
  constructor(
    private readonly sliceMs: number,
    private readonly turns: TurnQueue = new TurnQueue(),
  ) {}

  get isSliceOver(): boolean {
    return performance.now() >= this.sliceEndsAt;
  }

  async nextSlice(): Promise<void> {
    await this.turns.next();
    this.sliceEndsAt = performance.now() + this.sliceMs;
  }

  async each<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
    for (const item of items) {
      visit(item);
      if (this.isSliceOver) await this.nextSlice();
    }
  }
}
