import type { Problem } from "../contract/problem.js";
import type { Exchange } from "../engine/exchange.js";
import type { CancelPlan, CancelProgress } from "../engine/mass-cancel.js";
import type { ExtensionState } from "./extension-state.js";
import { storageLostMidway } from "./failures.js";

/** In the session's extension state, from the first step that is stored until the last. */
const PLAN = "cancelPlan";
const SETTLED = "cancelPlanSettled";

/** What a long command needs of its session. */
interface Commits {
  readonly extensionState: ExtensionState;
  committed(): Promise<void>;
}

/**
 * A close or a mass cancel that is stored in several commits. Its plan is in the first of them, so after a crash either
 * nothing of it is on disk, or the session finishes it before it does anything else.
 */
export class LongCommand {
  /** Resolves once the last step is on disk. */
  readonly stored: Promise<void>;
  /** Run at its end, before the last commit. */
  readonly atEnd: (() => void)[] = [];
  private saved: CancelProgress = { plan: undefined, settled: undefined };
  private hasBegunOnDisk = false;
  private resolve!: () => void;
  private reject!: (problem: Problem) => void;

  constructor(private readonly session: Commits) {
    this.stored = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    // No request awaits one that a timer, a disconnect or a restart began.
    this.stored.catch(() => {});
  }

  /** Hands the exchange the command that its stored state is in the middle of, if there is one. */
  static resume(session: Commits, exchange: Exchange): LongCommand | undefined {
    const plan = session.extensionState.get<CancelPlan>(PLAN);
    if (plan === undefined) return undefined;
    const command = new LongCommand(session);
    command.saved = { plan, settled: session.extensionState.get<string>(SETTLED) };
    command.hasBegunOnDisk = true;
    exchange.resume(plan, command.saved.settled);
    return command;
  }

  /** Puts how far it has come into the commit of the step that has just run. */
  save({ plan, settled }: CancelProgress): void {
    const { session, saved } = this;
    this.saved = { plan, settled };
    if (settled !== saved.settled) session.extensionState.set(SETTLED, settled);
    if (plan === saved.plan) return;
    session.extensionState.set(PLAN, plan);
    session.committed().then(
      () => {
        this.hasBegunOnDisk = true;
      },
      () => {},
    );
  }

  end(): void {
    this.save({ plan: undefined, settled: undefined });
    for (const task of this.atEnd) task();
    this.session.committed().then(this.resolve, (problem: Problem) => this.fail(problem));
  }

  fail(problem: Problem): void {
    // A commit that has just succeeded is heard of first.
    queueMicrotask(() => this.reject(this.hasBegunOnDisk ? storageLostMidway() : problem));
  }
}
