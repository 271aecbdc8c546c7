/**
 * A queue of lanes within lanes, such as addresses and the names that each asks for. At each level the lanes take
 * turns, so no one gains a greater share by opening more lanes of their own.
 */
export class FairQueue<Item> {
  size = 0;
  /** The one whose turn is next comes first. None is empty. */
  private readonly lanes = new Map<string | number, FairQueue<Item>>();
  private readonly items: Item[] = [];

  /** `path` names a lane at each level, the widest first. All the paths of one queue have the same length. */
  add([name, ...rest]: readonly (string | number)[], item: Item): void {
    this.size += 1;
    if (name === undefined) this.items.push(item);
    else {
      const lane = this.lanes.get(name) ?? new FairQueue<Item>();
      this.lanes.set(name, lane);
      lane.add(rest, item);
    }
  }

  /** Takes the item whose turn it is. */
  next(): Item | undefined {
    return this.take("serve");
  }

  /** Takes the item to turn away when there is no room: the oldest, in the fullest lane at each level. */
  shed(): Item | undefined {
    return this.take("shed");
  }

  private take(purpose: "serve" | "shed"): Item | undefined {
    if (this.size === 0) return undefined;
    this.size -= 1;
    let [chosen] = this.lanes;
    if (chosen === undefined) return this.items.shift();
    if (purpose === "shed") for (const other of this.lanes) if (other[1].size > chosen[1].size) chosen = other;
    const [name, lane] = chosen;
    const item = lane.take(purpose);
    // Only a lane that has been served goes to the back: one that is always full must still get its turns.
    if (purpose === "serve" || lane.size === 0) this.lanes.delete(name);
    if (lane.size > 0) this.lanes.set(name, lane);
    return item;
  }
}
