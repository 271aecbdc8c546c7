// The memory behind a pattern. It lives in the session's extension state, so it is committed with its cause, goes back
// with a failed commit, and is the same after a restart.
import { present } from "../engine/assert.js";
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

const MOST_CACHED = 10_000;

/** Made anew whenever the session's state is read from the store, so its cache never outlives a failed commit. */
export class Incidents {
  /** Copies of what is stored, which spare each auction a query. */
  private readonly cache = new Map<string, readonly Incident[]>();

  constructor(private readonly session: Session) {}

  /** Once a pattern is found, its incidents are forgotten, so the next alert needs new incidents. */
  add<Kind extends Incident>(
    { note, withinMs, keep, find }: Pattern<Kind>,
    incident: Kind,
  ): readonly Kind[] | undefined {
    const known = (this.cache.get(note) ?? this.session.extensionState.get(note) ?? []) as readonly Kind[];
    const since = incident.time - withinMs * MICROS_PER_MS;
    const recent = known.filter(({ time }) => time >= since);
    recent.push(incident);
    const found = find(recent);
    const kept = found ? [] : recent.slice(-keep);
    this.session.extensionState.set(note, found ? undefined : kept);
    if (this.cache.size >= MOST_CACHED) this.cache.clear();
    this.cache.set(note, kept);
    return found;
  }
}

/** The pattern of `count` incidents within a period. */
export function repeated(note: string, count: number, withinMs: number): Pattern<Incident> {
  return { note, withinMs, keep: count, find: (recent) => (recent.length >= count ? recent : undefined) };
}

export function spanMs(incidents: readonly Incident[]): number {
  return msBetween(present(incidents[0], "a first incident").time, present(incidents.at(-1), "a last one").time);
}

export function evidenceOf(incidents: readonly Incident[]): Alert["evidence"] {
  return {
    // One order in a leg can end several auctions.
    orderIds: [...new Set(incidents.flatMap(({ orderIds }) => orderIds))],
    auctionIds: incidents.map(({ auctionId }) => auctionId),
  };
}
