import type { Problem } from "../contract/problem.js";
import type { UnitOfWork } from "../store/group-commit.js";
import type { Batch } from "./batch.js";
import { storageUnavailable } from "./failures.js";

/** What the session does at each step of a commit. */
export interface CommitSteps {
  write(batch: Batch): void;
  committed(batch: Batch): void;
  failed(problem: Problem): void;
}

/** One session's part in the next commit, and the promise on which its callers wait. */
export class PendingCommit implements UnitOfWork {
  /** Rejects with `failure`. */
  readonly stored: Promise<void>;
  failure: Problem | undefined;
  private resolve!: () => void;
  private reject!: (problem: Problem) => void;

  constructor(
    readonly owner: string,
    readonly batch: Batch,
    private readonly steps: CommitSteps,
  ) {
    this.stored = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    // No request awaits a commit that a timer caused, so its failure must not be an unhandled rejection.
    this.stored.catch(() => {});
  }

  write(): void {
    this.steps.write(this.batch);
  }

  /** The callers hear after the listeners, and hear even if publishing fails: their commands are on disk. */
  committed(): void {
    try {
      this.steps.committed(this.batch);
    } finally {
      this.resolve();
    }
  }

  failed(error: unknown): void {
    this.failure = storageUnavailable(error);
    try {
      this.steps.failed(this.failure);
    } finally {
      this.reject(this.failure);
    }
  }
}
