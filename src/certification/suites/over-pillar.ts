// How the suites' faults differ over FIX and the feed.

import type { Dice } from "../../common/dice.js";
import { HTTP_ONLY_FAULTS, type ScenarioStep } from "../../contract/certification-scenarios.js";
import { FEED_LINES } from "../../contract/feed.js";
import { SPACING_MS } from "./script.js";

/** The number of auctions in `lineLoss`. Half of their RFRs are dropped from each line of the feed. */
export const ONE_LINE_AUCTIONS = 12;

const FIX_FAULTS = {
  outage:
    "An order is acknowledged. The connection is then dropped with no Logout, and for 1.5 s each new one is closed, while that order fills.",
  lostAnswer: "An order is accepted, and the connection is dropped before its report.",
  gap: "One report is skipped on a live connection, and a Heartbeat follows it.",
  testRequest: "The exchange sends a Test Request.",
} as const;

const LINE_LOSS = `The packets of ${ONE_LINE_AUCTIONS / 2} due RFRs are dropped from line A, and those of ${ONE_LINE_AUCTIONS / 2} others from line B.`;

/**
 * A suite's descriptions by scenario id, as played over FIX. A suite whose firm `sends` pairs answers no RFR, and so
 * has no `lineLoss`.
 */
export function overPillar(descriptions: Record<string, string>, sends?: "pairs"): Record<string, string> {
  const kept = Object.entries(descriptions).filter(([id]) => !HTTP_ONLY_FAULTS.some((fault) => fault === id));
  return { ...Object.fromEntries(kept), ...FIX_FAULTS, ...(sends === undefined && { lineLoss: LINE_LOSS }) };
}

/** Plays the auctions one after another. Each RFR is dropped from one line, in an order that a firm cannot guess. */
export function onOneLine(dice: Dice, auctions: readonly ScenarioStep[]): ScenarioStep[] {
  const lines = dice.shuffled(auctions.map((_, index) => FEED_LINES[index % FEED_LINES.length]));
  return auctions.map((step, index) => ({ ...step, atMs: index * SPACING_MS, dropFrom: lines[index] }));
}
