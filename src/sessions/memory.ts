import { present } from "../engine/assert.js";
import type { Sliced } from "../engine/slices.js";
import type { LiveState } from "./live-state.js";

/** Reads a session's state in steps. It calls `show` before it makes the extensions, which read that state. */
export type Reader = (show: (state: LiveState) => void) => Sliced;

/** A session's state: out of memory, being read from the store, or whole. */
export class Memory {
  /** Undefined unless it is whole. */
  whole: LiveState | undefined;
  private partial: LiveState | undefined;
  private steps: Sliced | undefined;
  private isInStep = false;

  constructor(private readonly read: Reader) {}

  /** Reads all that is left to read. */
  get(): LiveState {
    if (this.whole) return this.whole;
    if (this.isInStep) return present(this.partial, "the state that an extension is made for");
    while (this.whole === undefined) this.step();
    return this.whole;
  }

  step(): void {
    if (this.whole) return;
    this.steps ??= this.read((state) => {
      this.partial = state;
    });
    this.isInStep = true;
    try {
      if (this.steps.next().done) this.whole = this.partial;
    } catch (error) {
      this.drop();
      throw error;
    } finally {
      this.isInStep = false;
    }
  }

  /** Gives what there was. */
  drop(): LiveState | undefined {
    const { partial } = this;
    this.whole = this.partial = this.steps = undefined;
    return partial;
  }
}
