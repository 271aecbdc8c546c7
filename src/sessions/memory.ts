import { present } from "../engine/assert.js";
import type { Sliced } from "../engine/slices.js";
import type { LiveState } from "./live-state.js";

/** Loads a session's state in slices. It calls `expose` before it creates the extensions, which read that state. */
export type StateLoader = (expose: (state: LiveState) => void) => Sliced;

/**
 * Holds a session's `LiveState`, and loads it from the store on demand. The state is absent, partly loaded or loaded. A
 * load can go slice by slice, with `runSlice`, or be finished at once, with `get`.
 */
export class Memory {
  /** Undefined until the load is complete. */
  loaded: LiveState | undefined;
  private partial: LiveState | undefined;
  private slices: Sliced | undefined;
  private isInSlice = false;

  constructor(private readonly load: StateLoader) {}

  /**
   * Returns the state, and first finishes the load if need be. Called from within the load, it returns the partial
   * state.
   */
  get(): LiveState {
    if (this.loaded) return this.loaded;
    if (this.isInSlice) return present(this.partial, "the state that an extension is made for");
    while (this.loaded === undefined) this.runSlice();
    return this.loaded;
  }

  runSlice(): void {
    if (this.loaded) return;
    this.slices ??= this.load((state) => {
      this.partial = state;
    });
    this.isInSlice = true;
    try {
      if (this.slices.next().done) this.loaded = this.partial;
    } catch (error) {
      this.drop();
      throw error;
    } finally {
      this.isInSlice = false;
    }
  }

  /** Discards the state, and returns as much of it as had been exposed. */
  drop(): LiveState | undefined {
    const { partial } = this;
    this.loaded = this.partial = this.slices = undefined;
    return partial;
  }
}
