import { serviceUnavailable } from "../sessions/failures.js";
import type { Session } from "../sessions/session.js";
import { SessionReader } from "./session-reader.js";

/** A reader for a session that this server is running. It keeps the session in memory until `done` is aborted. */
export function liveSessionReader(session: Session, firm: string | null, done: AbortSignal): SessionReader {
  session.flush();
  done.addEventListener("abort", session.hold());
  const row = { ...session.row, ...session.exchange.counters, time: session.exchange.now };
  const throwIfAbandoned = (): void => {
    if (!done.aborted && !session.retired) return;
    const detail = "The report was given up: its session was deleted, its reader left, or the server is stopping.";
    throw serviceUnavailable(detail);
  };
  return new SessionReader(session.store, row, firm, throwIfAbandoned, session.services.yields);
}
