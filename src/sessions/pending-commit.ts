import type { Problem } from "../contract/problem.js";
import type { UnitOfWork } from "../store/group-commit.js";
import type { Batch } from "./batch.js";
import { storageUnavailable } from "./failures.js";

/** The session's callbacks, for writing its batch and for the commit's success or failure. */
export interface CommitHooks {
  write(batch: Batch): void;
  committed(batch: Batch): void;
  failed(problem: Problem): void;
}

/** One session's part in the next commit, and the promise on which its callers wait. */
export class PendingCommit implements UnitOfWork {
  /** Resolves once the batch is on disk, or rejects with `failure`. */
  readonly stored: Promise<void>;
  failure: Problem | undefined;
  private resolve!: () => void;
  private reject!: (problem: Problem) => void;

  constructor(
    readonly owner: string,
    readonly batch: Batch,
    private readonly hooks: CommitHooks,
  ) {
    this.stored = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    // No request awaits a commit that a timer caused, so its failure must not be an unhandled rejection.
    this.stored.catch(() => {});
  }

  write(): void {
    this.hooks.write(this.batch);
  }

  /** Publishes, and then resolves `stored`. It resolves even if publishing throws, since the commands are on disk. */
  committed(): void {
    try {
      this.hooks.committed(this.batch);
    } finally {
      this.resolve();
    }
  }

  failed(error: unknown): void {
    this.failure = storageUnavailable(error);
    try {
      this.hooks.failed(this.failure);
    } finally {
      this.reject(this.failure);
    }
  }
}
