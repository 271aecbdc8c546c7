import type { Problem } from "../contract/problem.js";
import type { Exchange } from "../engine/exchange.js";
import type { CancelPlan, CancelProgress } from "../engine/mass-cancel.js";
import type { ExtensionState } from "./extension-state.js";
import { storageLostMidway } from "./failures.js";

/**
 * Stored keys of the extension state, present from the first stored slice until the last. "Settled" is the stored word
 * for "refreshed".
 */
const PLAN_KEY = "cancelPlan";
const LAST_REFRESHED_KEY = "cancelPlanSettled";

/** The part of its session that a long command uses. */
interface LongCommandHost {
  readonly extensionState: ExtensionState;
  committed(): Promise<void>;
}

/**
 * A close or a mass cancel that is stored in several commits. The first of them holds its plan. So after a crash,
 * either none of the command is on disk, or the session finishes it before doing anything else.
 */
export class LongCommand {
  /** Resolves once the last slice is on disk. */
  readonly stored: Promise<void>;
  /** Callbacks that run when the command ends, before its last commit. */
  readonly atEnd: (() => void)[] = [];
  private saved: CancelProgress = { plan: undefined, lastRefreshed: undefined };
  private hasBegunOnDisk = false;
  private resolve!: () => void;
  private reject!: (problem: Problem) => void;

  constructor(private readonly session: LongCommandHost) {
    this.stored = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    // No request awaits a command that a timer, a disconnect or a restart began, so its failure must not be an
    // unhandled rejection.
    this.stored.catch(() => {});
  }

  /** If the stored state is partway through a long command, has the exchange continue that command. */
  static resume(session: LongCommandHost, exchange: Exchange): LongCommand | undefined {
    const plan = session.extensionState.get<CancelPlan>(PLAN_KEY);
    if (plan === undefined) return undefined;
    const command = new LongCommand(session);
    command.saved = { plan, lastRefreshed: session.extensionState.get<string>(LAST_REFRESHED_KEY) };
    command.hasBegunOnDisk = true;
    exchange.resume(plan, command.saved.lastRefreshed);
    return command;
  }

  /** Adds the command's progress to the commit of the slice that has just run. */
  save({ plan, lastRefreshed }: CancelProgress): void {
    const { session, saved } = this;
    this.saved = { plan, lastRefreshed };
    if (lastRefreshed !== saved.lastRefreshed) session.extensionState.set(LAST_REFRESHED_KEY, lastRefreshed);
    if (plan === saved.plan) return;
    session.extensionState.set(PLAN_KEY, plan);
    session.committed().then(
      () => {
        this.hasBegunOnDisk = true;
      },
      () => {},
    );
  }

  end(): void {
    this.save({ plan: undefined, lastRefreshed: undefined });
    for (const task of this.atEnd) task();
    this.session.committed().then(this.resolve, (problem: Problem) => this.fail(problem));
  }

  fail(problem: Problem): void {
    // Waits a microtask, so that a commit that has just succeeded can set `hasBegunOnDisk` first.
    queueMicrotask(() => this.reject(this.hasBegunOnDisk ? storageLostMidway() : problem));
  }
}
