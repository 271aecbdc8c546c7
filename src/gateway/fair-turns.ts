// Node.js handles all that has arrived before it looks at any socket again, so a thousand requests to one session
// would keep every other waiting. Each session gets a share of an event-loop turn, and the rest queue in order.

export const REQUESTS_PER_TURN = 64;
/** Past this the oldest goes ahead at once, which bounds the queue and refuses no one. */
export const MAX_WAITING = 10_000;

interface Lane {
  admitted: number;
  readonly waiting: (() => void)[];
}

export class FairTurns {
  /** The sessions that have had a request in this turn, or have one waiting. */
  private readonly lanes = new Map<number, Lane>();

  /** Calls `proceed`: now, unless the session has had its share. */
  admit(session: number, proceed: () => void): void {
    const lane = this.lanes.get(session) ?? this.open(session);
    if (lane.waiting.length === 0 && lane.admitted < REQUESTS_PER_TURN) {
      lane.admitted += 1;
      proceed();
    } else if (lane.waiting.push(proceed) > MAX_WAITING) lane.waiting.shift()?.();
  }

  private open(session: number): Lane {
    if (this.lanes.size === 0) setImmediate(() => this.planNextTurn());
    const lane = { admitted: 0, waiting: [] };
    this.lanes.set(session, lane);
    return lane;
  }

  private planNextTurn(): void {
    for (const [session, lane] of this.lanes) {
      lane.admitted = Math.min(REQUESTS_PER_TURN, lane.waiting.length);
      if (lane.admitted === 0) this.lanes.delete(session);
      // A callback each, so that one request has read its body and run before the next, which may have none, starts.
      for (let count = 0; count < lane.admitted; count++) setImmediate(() => lane.waiting.shift()?.());
    }
    if (this.lanes.size > 0) setImmediate(() => this.planNextTurn());
  }
}
