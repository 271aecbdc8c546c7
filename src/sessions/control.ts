// The operator's commands.
import { formatTime } from "../contract/format.js";
import { formatSeries } from "../contract/format-instrument.js";
import type { Series, StatusRequest } from "../contract/instruments.js";
import { parseAwayQuote } from "../contract/parse.js";
import { Problem } from "../contract/problem.js";
import type { ClockReading } from "../contract/sessions.js";
import type { QuoteRequest } from "../contract/values.js";
import { toMicros } from "./clock.js";
import { findSeries } from "./lookups.js";
import type { Session } from "./session.js";

/** A long advance goes in slices of about this much work, so that other sessions' auctions end on time. */
const SLICE = 500;

export function setAwayQuote(session: Session, symbol: string, body: QuoteRequest): Series {
  const away = parseAwayQuote(body);
  return session.execute((exchange) => {
    const series = findSeries(session, symbol, "/symbol");
    exchange.setAwayQuote(series, away);
    return formatSeries(series);
  });
}

export function setStatus(session: Session, symbol: string, { status, closesInMs }: StatusRequest): Series {
  return session.execute((exchange) => {
    const series = findSeries(session, symbol, "/symbol");
    exchange.setStatus(series, status, closesInMs === undefined ? null : exchange.now + toMicros(closesInMs));
    return formatSeries(series);
  });
}

async function advanceInSlices(session: Session, ms: number): Promise<ClockReading> {
  for (const extension of session.state.extensions) extension.checkAdvance?.(ms);
  const target = session.now() + toMicros(ms);
  // Beyond this, microseconds no longer fit a JavaScript number.
  if (!Number.isSafeInteger(target + toMicros(1e11)))
    throw new Problem("LIMIT_EXCEEDED", "A clock cannot go past the year 2252.");
  do {
    let instants = 0;
    do {
      // Asking for the batch stores the time, even where nothing else has changed.
      session.execute(() => session.batch, Math.min(session.nextDue(), target));
    } while (session.now() < target && ++instants + session.batch.events.length < SLICE);
    await session.committed();
  } while (session.now() < target);
  return { time: formatTime(target) };
}

/** Moves a manual clock, running all that falls due, and resolves once that is on disk. Advances add up in turn. */
export function advanceClock(session: Session, ms: number): Promise<ClockReading> {
  if (session.settings.clock !== "manual") {
    throw new Problem(
      "CLOCK_NOT_MANUAL",
      'This session runs in real time. Create one with "clock": "manual" to move its time.',
    );
  }
  return session.advances.run(() => advanceInSlices(session, ms));
}
