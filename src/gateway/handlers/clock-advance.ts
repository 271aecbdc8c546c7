import { formatTime } from "../../contract/format.js";
import { Problem } from "../../contract/problem.js";
import type { ClockReading } from "../../contract/sessions.js";
import { toMicros } from "../../sessions/clock.js";
import type { Session } from "../../sessions/session.js";

/** A slice of a long advance has about this many instants and events, so that other sessions' auctions end on time. */
const WORK_PER_SLICE = 500;

async function advanceInSlices(session: Session, ms: number): Promise<ClockReading> {
  for (const extension of session.extensions) extension.checkAdvance?.(ms);
  const target = session.now() + toMicros(ms);
  // Beyond this, microseconds no longer fit a JavaScript number.
  if (!Number.isSafeInteger(target + toMicros(1e11)))
    throw new Problem("LIMIT_EXCEEDED", "A clock cannot go past the year 2252.");
  const isBehind = (): boolean => session.now() < target || session.nextDue() <= target;
  do {
    let instants = 0;
    // Joining the commit stores the time, even where nothing else has changed.
    do session.runDue(Math.min(session.nextDue(), target));
    while (++instants + session.joinCommit().events.length < WORK_PER_SLICE && isBehind() && !session.hasLongCommand);
    await session.finished();
    if (session.mustWait()) await session.ready();
  } while (isBehind());
  return { time: formatTime(target) };
}

/** Moves a manual clock, running all that falls due, and resolves once that is on disk. Advances run one by one. */
export function advanceClock(session: Session, ms: number): Promise<ClockReading> {
  if (session.settings.clock !== "manual") {
    throw new Problem(
      "CLOCK_NOT_MANUAL",
      'This session runs in real time. Create one with "clock": "manual" to move its time.',
    );
  }
  return session.advances.run(() => advanceInSlices(session, ms));
}
