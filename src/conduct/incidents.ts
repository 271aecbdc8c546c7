// Remembers the recent incidents that may add up to a pattern. They are kept in the session's extension state, so they
// are committed with their cause, are rolled back with a failed commit, and survive a restart.
import { present } from "../engine/assert.js";
import { MICROS_PER_MS, type Micros, msBetween } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import type { Alert } from "./alert.js";

/** One auction that counts toward a pattern. It is stored as JSON, so its keys must not change. */
export interface Incident {
  readonly time: Micros;
  readonly auctionId: string;
  readonly orderIds: readonly string[];
}

export interface Pattern<Kind extends Incident> {
  /** The key in the extension state under which the incidents are stored. */
  readonly stateKey: string;
  readonly withinMs: number;
  /** How many of the latest incidents are kept, since older ones can no longer matter. */
  readonly maxIncidents: number;
  /** Returns the incidents that make up the pattern, or undefined if none do. `recent` is oldest first. */
  find(recent: readonly Kind[]): readonly Kind[] | undefined;
}

const MAX_CACHED_KEYS = 10_000;

/** A new one is made whenever the session is loaded from the store, so its cache never outlives a failed commit. */
export class Incidents {
  /** Copies of what is stored, which spare each auction a query. */
  private readonly cache = new Map<string, readonly Incident[]>();

  constructor(private readonly session: Session) {}

  /**
   * Records an incident, and returns the pattern's incidents if it completes one. All that were kept are then
   * forgotten, so the next alert needs new incidents.
   */
  add<Kind extends Incident>(
    { stateKey, withinMs, maxIncidents, find }: Pattern<Kind>,
    incident: Kind,
  ): readonly Kind[] | undefined {
    const known = (this.cache.get(stateKey) ?? this.session.extensionState.get(stateKey) ?? []) as readonly Kind[];
    const since = incident.time - withinMs * MICROS_PER_MS;
    const recent = known.filter(({ time }) => time >= since);
    recent.push(incident);
    const found = find(recent);
    const kept = found ? [] : recent.slice(-maxIncidents);
    this.session.extensionState.set(stateKey, found ? undefined : kept);
    if (this.cache.size >= MAX_CACHED_KEYS) this.cache.clear();
    this.cache.set(stateKey, kept);
    return found;
  }
}

/** The pattern of `count` incidents within a period. */
export function repeated(stateKey: string, count: number, withinMs: number): Pattern<Incident> {
  return { stateKey, withinMs, maxIncidents: count, find: (recent) => (recent.length >= count ? recent : undefined) };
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
