import { serviceUnavailable } from "../sessions/failures.js";
import type { Session } from "../sessions/session.js";
import { SessionReader } from "./session-reader.js";

/** The history of a session that is being served, up to now. It can be read until `done` is aborted. */
export function liveSessionReader(session: Session, firm: string | null, done: AbortSignal): SessionReader {
  session.flush();
  done.addEventListener("abort", session.hold());
  const row = { ...session.row, ...session.exchange.counters, time: session.exchange.now };
  const checkWanted = (): void => {
    if (!done.aborted && !session.retired) return;
    const detail = "The report was given up: its session was deleted, its reader left, or the server is stopping.";
    throw serviceUnavailable(detail);
  };
  return new SessionReader(session.store, row, firm, checkWanted, session.services.yields);
}
