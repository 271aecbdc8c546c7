import type { AlertEvent } from "../contract/alerts.js";
import type { AuctionTerms } from "../engine/auction/auction.js";
import type { Session } from "../sessions/session.js";

/** An alert goes to its firm, so its text and evidence may hold only what is public or the firm's own. */
export type Alert = Omit<AlertEvent, "seq" | "time" | "type">;

const COMMENTARY = { series: "971.1NY.02", strategy: "971.2NY.01" } as const;

/** An alert names at most this many orders from each auction. */
export const MAX_EVIDENCE_ORDERS = 20;

/** The citation for an alert. Both rules' commentaries list the same four kinds of conduct under the same letters. */
export function commentary({ kind }: AuctionTerms, letter: "a" | "b" | "c" | "d"): string {
  return `${COMMENTARY[kind]}(${letter})`;
}

export function raise(session: Session, alert: Alert): void {
  session.announce({ type: "alert", ...alert });
}
