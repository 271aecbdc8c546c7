// The memory behind a pattern. It lives in the session's notes alone, so it is committed with its cause, goes back
// with a failed commit, and is the same after a restart.
import { MICROS_PER_MS, type Micros, msBetween } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import type { Alert } from "./alert.js";

/** Stored as JSON. */
export interface Incident {
  readonly time: Micros;
  readonly auctionId: string;
  readonly orderIds: readonly string[];
}

export interface Pattern<Kind extends Incident> {
  readonly note: string;
  readonly withinMs: number;
  /** How many incidents can still matter. */
  readonly keep: number;
  /** The recent incidents that make the pattern, if some do. The latest is the last. */
  find(recent: readonly Kind[]): readonly Kind[] | undefined;
}

/** Adds an incident. Once a pattern is found, all are forgotten, so the next alert needs new ones. */
export function addIncident<Kind extends Incident>(
  session: Session,
  { note, withinMs, keep, find }: Pattern<Kind>,
  incident: Kind,
): readonly Kind[] | undefined {
  const since = incident.time - withinMs * MICROS_PER_MS;
  const recent = session.note<Kind[]>(note)?.filter(({ time }) => time >= since) ?? [];
  recent.push(incident);
  const found = find(recent);
  session.setNote(note, found ? undefined : recent.slice(-keep));
  return found;
}

/** The pattern of `count` incidents within a period. */
export function repeated(note: string, count: number, withinMs: number): Pattern<Incident> {
  return { note, withinMs, keep: count, find: (recent) => (recent.length >= count ? recent : undefined) };
}

export function spanMs(incidents: readonly Incident[]): number {
  return msBetween(incidents[0]?.time ?? 0, incidents.at(-1)?.time ?? 0);
}

export function evidenceOf(incidents: readonly Incident[]): Alert["evidence"] {
  return {
    // One order in a leg can end several auctions.
    orderIds: [...new Set(incidents.flatMap(({ orderIds }) => orderIds))],
    auctionIds: incidents.map(({ auctionId }) => auctionId),
  };
}
