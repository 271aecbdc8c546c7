import type { TurnQueue } from "../pacer.js";

/** What a session has to get through before its next command: its load, its recovery, or a long command. */
export interface Backlog {
  /** Does a little of it. True if more is left. */
  step(): boolean;
  /** Resolves once what the steps have done is on disk, or has to wait for the next step. */
  stored(): Promise<void>;
}

/** Works off one session's backlog, a step to a turn of the event loop, so that other sessions carry on meanwhile. */
export class LongWork {
  /** From a failure until the session's next commit. Requests then wait for nothing, and meet the fault themselves. */
  hasFailed = false;
  private running: Promise<void> | undefined;
  /** Whether new work has come since the last step. The end or the failure of the old must not strand it. */
  private isWanted = false;

  constructor(
    private readonly backlog: Backlog,
    private readonly turns: TurnQueue,
  ) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  /** It never rejects. */
  get ended(): Promise<void> {
    return this.running ?? Promise.resolve();
  }

  start(): void {
    this.isWanted = true;
    this.running ??= this.run();
  }

  /** Runs `task` now, or once the work has ended. */
  after(task: () => void): void {
    if (this.running) void this.running.then(() => this.after(task));
    else task();
  }

  private async run(): Promise<void> {
    try {
      for (let isMore = true; ; isMore = this.backlog.step()) {
        this.isWanted = false;
        await this.backlog.stored();
        if (!isMore) break;
        await this.turns.next();
      }
    } catch {
      // The session has logged the cause, and has gone back to what is stored.
      this.hasFailed = true;
    }
    this.running = undefined;
    if (this.isWanted) this.start();
  }
}
