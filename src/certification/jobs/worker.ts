import { Worker } from "node:worker_threads";
import { Problem } from "../../contract/problem.js";
import { serviceUnavailable } from "../../sessions/failures.js";
import type { ArgsOf, JobName, ResultOf } from "./jobs.js";

/** The thread's built file. Tests that run from source use it too, because a thread cannot load TypeScript. */
const THREAD = new URL("../../../dist/certification/jobs/thread.js", import.meta.url);

export interface JobRequest {
  readonly id: number;
  readonly name: JobName;
  readonly args: ArgsOf<JobName>;
}

export interface JobReply {
  readonly id: number;
  readonly result?: unknown;
  readonly problem?: ConstructorParameters<typeof Problem>;
  readonly error?: unknown;
}

/** Runs on another thread the jobs that would delay live auctions. A job starts the thread if it is not running. */
export class JobWorker {
  private thread: Worker | undefined;
  private lastId = 0;
  private isClosed = false;
  private readonly pending = new Map<number, (reply: Omit<JobReply, "id">) => void>();

  /** The arguments are copied before this returns. */
  run<Name extends JobName>(name: Name, ...args: ArgsOf<Name>): Promise<ResultOf<Name>> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw serviceUnavailable("The server is stopping.");
      const id = ++this.lastId;
      this.thread ??= this.start();
      this.thread.postMessage({ id, name, args });
      this.pending.set(id, ({ result, problem, error }) => {
        this.pending.delete(id);
        if (problem) reject(new Problem(...problem));
        else if (error) reject(error);
        else resolve(result as ResultOf<Name>);
      });
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.thread?.terminate();
  }

  private start(): Worker {
    // The parent's flags are not passed on, because some, such as `--input-type`, are invalid when running a file.
    const thread = new Worker(THREAD, { execArgv: [] });
    let error: unknown = serviceUnavailable("The server is stopping.");
    thread.on("message", (reply: JobReply) => this.pending.get(reply.id)?.(reply));
    thread.on("error", (cause) => {
      error = cause;
    });
    thread.on("exit", () => {
      this.thread = undefined;
      for (const resolve of this.pending.values()) resolve({ error });
    });
    return thread;
  }
}
