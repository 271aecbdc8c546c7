import type { Micros } from "../engine/market/units.js";
import type { Session } from "./session.js";

/** Whom a token names. */
export interface Caller {
  readonly session: Session;
  /** Null for the operator. */
  readonly firm: string | null;
}

/** A firm that sends a command. */
export interface Trader {
  readonly session: Session;
  readonly firm: string;
  /** When the request arrived. Default: now. */
  readonly at?: Micros;
}

const DISCLOSED = "disclosed";

/** Lets the session's firms read its seed and its auctions as the operator does. For when all trading is over. */
export function disclose(session: Session): void {
  session.setNote(DISCLOSED, true);
}

export function seesAll({ session, firm }: Caller): boolean {
  return firm === null || session.note(DISCLOSED) === true;
}
