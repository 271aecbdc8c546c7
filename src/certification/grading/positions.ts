import { plural } from "../../contract/format.js";
import { msBetween } from "../../engine/market/units.js";
import { ALLOWED_MS, type AuctionLog, type History, stalledMs } from "../history.js";
import { type Failure, type Finding, formatMs } from "./finding.js";

interface Break {
  readonly instrument: string;
  readonly reported: number;
  readonly actual: number;
}

/** The likely cause, where the breaks have a known shape. */
function diagnose(history: History, breaks: readonly Break[]): string | undefined {
  if (breaks.some(({ instrument }) => /^S\d+$/.test(instrument)))
    return "Report series, and not strategies: book each complex fill by its legs.";
  if (breaks.every(({ reported, actual }) => reported === -actual))
    return "Every sign is reversed: report bought less sold.";
  const inOutage = new Set<string>();
  for (const { kind, subject } of history.faults) {
    const auctions = subject.kind === "auction" ? [subject] : subject.started;
    if (kind === "outage") for (const id of auctions.flatMap(({ series }) => series)) inOutage.add(id);
  }
  if (breaks.every(({ instrument, reported }) => reported === 0 && inOutage.has(instrument)))
    return "The fills made during the outage are missing: reconnect with after= the last seq that you handled.";
  if (breaks.filter(({ reported, actual }) => reported === 2 * actual).length * 2 > breaks.length)
    return "Most are doubled, as when replayed fills are counted twice: drop every event whose seq you have handled.";
  return undefined;
}

function missed(summary: string, more: { ours?: boolean; advice?: string } = {}): Finding {
  const failures = [{ subject: null, summary, ours: more.ours ?? false }];
  const advice = more.advice ?? "Answer the instruction reportPositions with POST /v1/certification/positions.";
  return { failures, passed: "", failed: () => "The positions did not come in time.", advice };
}

export function positions(history: History): Finding {
  const { ending, positions: asked } = history;
  const limit = `${ALLOWED_MS.positions / 1000} s`;
  if (ending?.reason === "programExited" && !asked?.answer)
    return missed(ending.detail, { advice: "Keep the program running until the event certificationEnded." });
  if (asked === null || ending?.reason !== "completed") return { untested: "The positions are asked for at the end." };
  const until = asked.answer?.at ?? ending.at;
  const tookMs = msBetween(asked.askedAt, until);
  const ownMs = tookMs - stalledMs(history, asked.askedAt, until);
  // The director waits for the firm's full time unless our stalls were longer than that time itself.
  if (asked.answer === null) return missed(`None came within ${limit}.`, { ours: ownMs < ALLOWED_MS.positions - 1 });
  const { reported, actual } = asked.answer;
  const breaks = [...new Set([...actual.keys(), ...reported.keys()])]
    .map((instrument) => ({ instrument, reported: reported.get(instrument) ?? 0, actual: actual.get(instrument) ?? 0 }))
    .filter((one) => one.reported !== one.actual);
  if (breaks.length === 0 && tookMs > ALLOWED_MS.positions)
    return missed(`They came after ${formatMs(tookMs)}, and the limit is ${limit}.`, {
      ours: ownMs <= ALLOWED_MS.positions,
    });
  const lastFilled = new Map<string, AuctionLog>();
  for (const auction of history.auctions.values()) {
    if (auction.filledQuantity > 0)
      for (const id of [auction.terms.instrument, ...auction.series]) lastFilled.set(id, auction);
  }
  return {
    failures: breaks.map(
      ({ instrument, reported, actual }): Failure => ({
        subject: lastFilled.get(instrument) ?? null,
        summary: `${instrument} was reported as ${reported}, but the firm's fills make it ${actual}.`,
      }),
    ),
    passed: `The positions matched the firm's fills in all ${actual.size} series that it traded.`,
    failed: (count) => `${plural(count, "reported position")} differed from the firm's fills.`,
    advice: diagnose(history, breaks),
  };
}
