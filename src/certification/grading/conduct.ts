// The checks `conduct` and `capacity`, for behaviour that the exchange allows and its regulators would question.

import { plural } from "../../common/plural.js";
import type { AlertEvent } from "../../contract/alerts.js";
import { ALLOWED_MS, ownTimeBefore } from "../allowances.js";
import type { AuctionLog, Holding } from "../history.js";
import { auctionOrInstruction, auctionWithId, countWhile } from "../history-queries.js";
import type { Finding, IndexedHistory } from "./finding.js";
import { isRenewedQuote } from "./live-responses.js";
import { endingResponse, isExcusedEnd, stackIn } from "./responses.js";

/**
 * True if the order that ended the auction may have been a hedge that crossed the RFR in flight. This protects a
 * program that hedges its fills: it was filled in one of the auction's series within the reaction time before the
 * start, and the auction ended within the reaction time after it.
 */
function isEndedByHedge(history: IndexedHistory, { terms, at, ordinal, legs, outcome }: AuctionLog): boolean {
  if (outcome === null || terms.firm === history.setup.firm) return false;
  if (at < ownTimeBefore(history, outcome.endedAt, ALLOWED_MS.react)) return false;
  const since = ownTimeBefore(history, at, ALLOWED_MS.react);
  const isInSeries = ({ series }: Holding): boolean => legs.some((leg) => leg.series === series);
  const recent = history.fills.slice(
    countWhile(history.fills, (fill) => fill.at < since),
    countWhile(history.fills, (fill) => fill.at <= at),
  );
  return recent.some((fill) => fill.auctionsStarted < ordinal && fill.legs.some(isInSeries));
}

/**
 * True if an alert depends on an incident that the firm could not help: a renewed quote, an end after the market moved,
 * or a hedge. An alert is raised at exactly the threshold count, so without any one incident there would be no alert.
 */
function isExcused(history: IndexedHistory, { kind, evidence }: AlertEvent): boolean {
  const auctions = evidence.auctionIds.flatMap((id) => auctionWithId(history, id) ?? []);
  if (kind === "responseStacking")
    return auctions.some((auction) => evidence.orderIds.some((id) => isRenewedQuote(auction, id)) && !stackIn(auction));
  return (
    kind === "earlyEndPattern" &&
    auctions.some(
      (auction) => isExcusedEnd(history, auction) || (!endingResponse(auction) && isEndedByHedge(history, auction)),
    )
  );
}

export function conduct(history: IndexedHistory): Finding {
  const { alerts, alertCount } = history;
  const failures = alerts
    .filter((alert) => !isExcused(history, alert))
    .map(({ kind, rule, detail, evidence }) => ({
      graded: auctionWithId(history, evidence.auctionIds.at(-1)) ?? null,
      summary: `${kind} [${rule}]: ${detail}`,
    }));
  if (failures.length === 0 && alertCount > alerts.length)
    return { untested: `The firm got ${plural(alertCount, "alert")}, and only the first ${alerts.length} are judged.` };
  const excused = `The firm's ${plural(alertCount, "alert")} came of what it could not help: a market that moved, a hedge that crossed an RFR, or a standing quote.`;
  return {
    failures,
    passed: alertCount === 0 ? "The firm got no conduct alert." : excused,
    failed: (count) => `The firm got ${plural(count + alertCount - alerts.length, "conduct alert")}.`,
  };
}

export function capacity(history: IndexedHistory): Finding {
  return {
    failures: history.asCustomer.map(({ route, subjectId }) => ({
      graded: subjectId === null ? null : auctionOrInstruction(history, subjectId),
      summary: `${route}${subjectId === null ? "" : ` for ${subjectId}`} said capacity: customer.`,
    })),
    passed: "The firm sent nothing as a Customer.",
    failed: (count) => `The firm sent ${plural(count, "order")} as a Customer.`,
  };
}
