// How long work yields to the event loop, so that timers fire and other requests are read on time.
import { setImmediate } from "node:timers/promises";

/** Hands out turns of the event loop one at a time, so that many long tasks delay a timer no more than one does. */
export class YieldQueue {
  private last = Promise.resolve();

  next(): Promise<void> {
    this.last = this.last.then(() => setImmediate());
    return this.last;
  }
}

/** Cuts long work into slices, between which the event loop can run timers and read requests. */
export class Pacer {
  private sliceEndsAt = 0;

  /** Work inside a server should pass that server's `YieldQueue`. */
  constructor(
    private readonly sliceMs: number,
    private readonly yields: YieldQueue = new YieldQueue(),
  ) {}

  get isSliceOver(): boolean {
    return performance.now() >= this.sliceEndsAt;
  }

  async nextSlice(): Promise<void> {
    await this.yields.next();
    this.startSlice();
  }

  /** Starts a slice without yielding. Call it first if the work is usually short enough to fit in one slice. */
  startSlice(): void {
    this.sliceEndsAt = performance.now() + this.sliceMs;
  }

  async each<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
    for (const item of items) {
      visit(item);
      if (this.isSliceOver) await this.nextSlice();
    }
  }
}
