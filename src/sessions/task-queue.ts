/** Runs asynchronous tasks one after another, in the order given. A task that fails does not stop the next. */
export class TaskQueue {
  /** The number of tasks that are running or waiting. */
  size = 0;
  private last: Promise<unknown> = Promise.resolve();

  /** With the queue empty, `task` starts before this returns. */
  run<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.size++ === 0 ? task() : this.last.then(task, task);
    const done = (): number => this.size--;
    this.last = result.then(done, done);
    return result;
  }
}
