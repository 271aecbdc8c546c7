/**
 * A hierarchical round-robin queue. Items are grouped in nested subqueues, for example by address and then by login.
 * The subqueues at each level are served in rotation, so no one gains a greater share by opening more of their own.
 */
export class FairQueue<Item> {
  size = 0;
  /** The subqueue to serve next comes first. None is empty. */
  private readonly subqueues = new Map<string | number, FairQueue<Item>>();
  private readonly items: Item[] = [];

  /** `path` names a subqueue at each level, the outermost first. All the paths of one queue have the same length. */
  add([name, ...rest]: readonly (string | number)[], item: Item): void {
    this.size += 1;
    if (name === undefined) this.items.push(item);
    else {
      const subqueue = this.subqueues.get(name) ?? new FairQueue<Item>();
      this.subqueues.set(name, subqueue);
      subqueue.add(rest, item);
    }
  }

  /** Removes the next item to serve. */
  next(): Item | undefined {
    return this.take("serve");
  }

  /** Removes the item to drop when the queue is full: the oldest, in the fullest subqueue at each level. */
  shed(): Item | undefined {
    return this.take("shed");
  }

  private take(purpose: "serve" | "shed"): Item | undefined {
    if (this.size === 0) return undefined;
    this.size -= 1;
    let [chosen] = this.subqueues;
    if (chosen === undefined) return this.items.shift();
    if (purpose === "shed") for (const other of this.subqueues) if (other[1].size > chosen[1].size) chosen = other;
    const [name, subqueue] = chosen;
    const item = subqueue.take(purpose);
    // Serving moves a subqueue to the back, but shedding does not, or one that is always full would never be served.
    if (purpose === "serve" || subqueue.size === 0) this.subqueues.delete(name);
    if (subqueue.size > 0) this.subqueues.set(name, subqueue);
    return item;
  }
}
