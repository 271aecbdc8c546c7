// Fair queueing of requests. Node.js handles all that it has read before it looks at any socket again, and a request is
// stamped only when it is handled, and one firm's burst could make another's response late. So each caller has a lane
// of its own, from which only a share of requests is handled in each turn of the event loop.
import { Floods, type Sender } from "./floods.js";

/** The most requests in one lane's turn. A commit spans two turns, so 50 responses to a burst are stamped before it. */
export const LANE_SHARE = 32;
/** The busy lanes of one session divide this many requests a turn among them, but each gets at least one. */
export const SESSION_SHARE = 64;
/** The most requests in a flooding lane's turn, while other firms trade. */
export const FLOOD_SHARE = 4;
/** With this many requests waiting, a lane's connections are left unread. No request is refused for that. */
export const MAX_WAITING = 64;

/** A firm, or with null the operator, of the session with this key. */
export interface LaneOwner {
  readonly session: { readonly key: number; mustWait(): boolean };
  readonly firm: string | null;
}

class Lane {
  maxShare = LANE_SHARE;
  private admitted = 0;
  private readonly waiting: (() => void)[] = [];
  /** Callbacks that each resume a connection that was held back. */
  private readonly unread: (() => void)[] = [];

  constructor(
    private readonly ofSession: ReadonlyMap<string | null, Lane>,
    private readonly session: LaneOwner["session"],
  ) {}

  get isEmpty(): boolean {
    return this.waiting.length === 0 && this.unread.length === 0;
  }

  /** A lane stays full until all connections that it held back have been read, so that none of them starves. */
  get isFull(): boolean {
    return this.waiting.length >= MAX_WAITING || this.unread.length > 0;
  }

  admit(proceed: () => void): void {
    if (this.waiting.length === 0 && this.admitted < this.share && !this.session.mustWait()) {
      this.admitted += 1;
      proceed();
    } else this.waiting.push(proceed);
  }

  holdBack(read: () => void): void {
    this.unread.push(read);
  }

  readAll(): void {
    for (const read of this.unread.splice(0)) read();
  }

  planTurn(): void {
    this.admitted = 0;
    // Each request gets its own callback, so that it has read its body and run before the next one starts.
    for (let count = this.share; count > 0; count--) setImmediate(this.serve);
  }

  private get share(): number {
    return Math.min(this.maxShare, Math.ceil(SESSION_SHARE / this.ofSession.size));
  }

  private readonly serve = (): void => {
    if (this.waiting.length > 0 && this.admitted < this.share && !this.session.mustWait()) {
      this.admitted += 1;
      this.waiting.shift()?.();
    }
    if (this.waiting.length < MAX_WAITING) this.unread.shift()?.();
  };
}

export class Lanes {
  /** The busy lanes, by session and firm: those that have had a request in this turn, or have one waiting. */
  private readonly sessions = new Map<number, Map<string | null, Lane>>();
  /** False when no lane is full, which spares a door from finding out whose a connection is. */
  mayBeFull = false;
  private holdsBack = true;

  constructor(private readonly floods = new Floods()) {}

  /** Calls `proceed` now, or in a later turn if the owner has had its share of this one or its session is busy. */
  admit(owner: LaneOwner & Sender, proceed: () => void): void {
    const lane = this.find(owner) ?? this.open(owner);
    this.floods.count(owner);
    lane.maxShare = this.floods.getsSmallerTurns(owner) ? FLOOD_SHARE : LANE_SHARE;
    lane.admit(proceed);
    this.mayBeFull ||= lane.isFull;
  }

  /** True if the owner's lane is full. `read` is then called once it has room. */
  holdBack(owner: LaneOwner, read: () => void): boolean {
    const lane = this.find(owner);
    if (!this.holdsBack || !lane?.isFull) return false;
    lane.holdBack(read);
    return true;
  }

  stopHoldingBack(): void {
    this.holdsBack = false;
    for (const lanes of this.sessions.values()) for (const lane of lanes.values()) lane.readAll();
  }

  private find({ session, firm }: LaneOwner): Lane | undefined {
    return this.sessions.get(session.key)?.get(firm);
  }

  private open({ session, firm }: LaneOwner): Lane {
    if (this.sessions.size === 0) setImmediate(this.planTurn);
    const lanes = this.sessions.get(session.key) ?? new Map<string | null, Lane>();
    const lane = new Lane(lanes, session);
    this.sessions.set(session.key, lanes.set(firm, lane));
    return lane;
  }

  private readonly planTurn = (): void => {
    for (const [key, lanes] of this.sessions) {
      for (const [firm, lane] of lanes) if (lane.isEmpty) lanes.delete(firm);
      for (const lane of lanes.values()) lane.planTurn();
      if (lanes.size === 0) this.sessions.delete(key);
    }
    if (this.sessions.size > 0) setImmediate(this.planTurn);
    else this.mayBeFull = false;
  };
}
