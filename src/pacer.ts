import { setImmediate } from "node:timers/promises";

/** It belongs to the process, as the event loop does. */
let lastTurn = Promise.resolve();

/** Cuts long work into slices, between which the event loop can run timers and read requests. */
export class Pacer {
  private sliceEndsAt = 0;

  constructor(private readonly sliceMs: number) {}

  get isSliceOver(): boolean {
    return performance.now() >= this.sliceEndsAt;
  }

  /** All paced work queues for turns of the event loop, so many tasks at once delay a timer no more than one does. */
  async nextSlice(): Promise<void> {
    lastTurn = lastTurn.then(() => setImmediate());
    await lastTurn;
    this.sliceEndsAt = performance.now() + this.sliceMs;
  }

  async each<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
    for (const item of items) {
      visit(item);
      if (this.isSliceOver) await this.nextSlice();
    }
  }
}
