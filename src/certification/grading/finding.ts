import { msBetween } from "../../engine/market/units.js";
import type { AuctionLog, History, Sent, Subject } from "../history.js";

export interface Failure {
  readonly subject: Subject | null;
  /** A sentence, with the figures. */
  readonly summary: string;
  /** Whether it would vanish without the sandbox's own delay. */
  readonly ours?: boolean;
}

/** What one check found. The report turns it into a result. */
export type Finding =
  | { readonly untested: string }
  | {
      readonly failures: readonly Failure[];
      /** For when there are none. */
      readonly passed: string;
      readonly failed: (count: number) => string;
      /** What to change, where the failures say more than the check's usual advice does. */
      readonly advice?: string | undefined;
    };

export function formatMs(ms: number): string {
  return `${(Math.floor(ms * 10) / 10).toFixed(1)} ms`;
}

export function msInto(subject: Subject, { at }: Pick<Sent, "at">): number {
  return msBetween(subject.at, at);
}

export function isAccepted({ status }: Sent): boolean {
  return status === "accepted";
}

/** The auctions that others started. */
export function rfrsOf({ auctions, firm }: History): AuctionLog[] {
  return [...auctions.values()].filter(({ terms }) => terms.firm !== firm);
}
