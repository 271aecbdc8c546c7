// What would bring a call from the exchange's regulators.
import type { AlertEvent } from "../../contract/alerts.js";
import { plural } from "../../contract/format.js";
import { auctionWithId, subjectWithId } from "../history-queries.js";
import type { Finding, IndexedHistory } from "./finding.js";
import { isExcusedEnd } from "./responses.js";

/** A pattern has just as many incidents as make one, so without an end that is excused there would be none. */
function isExcused(history: IndexedHistory, { kind, evidence }: AlertEvent): boolean {
  const isExcusedIn = (id: string): boolean => {
    const auction = auctionWithId(history, id);
    return auction !== undefined && isExcusedEnd(history, auction);
  };
  return kind === "earlyEndPattern" && evidence.auctionIds.some(isExcusedIn);
}

export function conduct(history: IndexedHistory): Finding {
  const { alerts, alertCount } = history;
  const failures = alerts
    .filter((alert) => !isExcused(history, alert))
    .map(({ kind, rule, detail, evidence }) => ({
      subject: auctionWithId(history, evidence.auctionIds.at(-1)) ?? null,
      summary: `${kind} [${rule}]: ${detail}`,
    }));
  if (failures.length === 0 && alertCount > alerts.length)
    return { untested: `The firm got ${plural(alertCount, "alert")}, and only the first ${alerts.length} are judged.` };
  const excused = `The firm's ${plural(alertCount, "alert")} came of early ends that the market caused, and not its prices.`;
  return {
    failures,
    passed: alertCount === 0 ? "The firm got no conduct alert." : excused,
    failed: (count) => `The firm got ${plural(count + alertCount - alerts.length, "conduct alert")}.`,
  };
}

export function capacity(history: IndexedHistory): Finding {
  return {
    failures: history.asCustomer.map(({ route, subjectId }) => ({
      subject: subjectId === null ? null : subjectWithId(history, subjectId),
      summary: `${route}${subjectId === null ? "" : ` for ${subjectId}`} said capacity: customer.`,
    })),
    passed: "The firm sent nothing as a Customer.",
    failed: (count) => `The firm sent ${plural(count, "order")} as a Customer.`,
  };
}
