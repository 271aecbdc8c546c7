import type { ExtensionStateTable } from "../store/extension-state-table.js";
import type { Batch } from "./batch.js";

/** Access to a session's uncommitted changes. */
interface Uncommitted {
  readonly unstored: Batch | undefined;
  joinCommit(): Batch;
}

/** Named JSON values that are committed, or lost, together with the command that set them. */
export class ExtensionState {
  constructor(
    private readonly table: ExtensionStateTable,
    private readonly sessionKey: number,
    private readonly work: Uncommitted,
  ) {}

  get<Value>(name: string): Value | undefined {
    const pending = this.work.unstored?.extensionState;
    return (pending?.has(name) ? pending.get(name) : this.table.get(this.sessionKey, name)) as Value | undefined;
  }

  /** The value is serialised only at the commit, so setting it many times costs little. Undefined removes it. */
  set(name: string, value: unknown): void {
    this.work.joinCommit().extensionState.set(name, value);
  }
}
