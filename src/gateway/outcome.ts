import type { Problem } from "../contract/problem.js";
import type { Refusal } from "../engine/market/refusal.js";

/** What became of a command. A replay is the first outcome under its clientOrderId, given again with nothing done. */
export type Outcome<Result> =
  /** `json` is the result as its idempotency record holds it, if it has one. A door need not serialise it again. */
  | { readonly status: "accepted"; readonly result: Result; readonly isReplay: boolean; readonly json?: string }
  /** The rulebook said no. */
  | { readonly status: "refused"; readonly refusal: Refusal; readonly isReplay: boolean }
  | ProblemOutcome;

/** The command was turned away before the rulebook saw it, or could not be stored. */
export interface ProblemOutcome {
  readonly status: "problem";
  readonly problem: Problem;
}

export function problemOutcome(problem: Problem): ProblemOutcome {
  return { status: "problem", problem };
}

/** The code and the cause of a command that was not accepted. */
export function failureOf(outcome: Exclude<Outcome<unknown>, { status: "accepted" }>): {
  code: string;
  detail: string;
} {
  return outcome.status === "refused"
    ? outcome.refusal
    : { code: outcome.problem.code, detail: outcome.problem.message };
}

/** A staged fault: the command has run, and the door must drop the connection without saying so. */
export interface LostOutcome {
  readonly status: "lost";
}
