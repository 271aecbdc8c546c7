import type { Session } from "./session.js";

/** The firm or operator, in one session, that a token belongs to. */
export interface Caller {
  readonly session: Session;
  /** Null for the operator. */
  readonly firm: string | null;
}

/** A stored key of the extension state. */
const DISCLOSED = "disclosed";

/** Lets the session's firms read its seed and its auctions as the operator does. Call it only once trading is over. */
export function disclose(session: Session): void {
  session.extensionState.set(DISCLOSED, true);
}

export function seesAll({ session, firm }: Caller): boolean {
  return firm === null || session.extensionState.get(DISCLOSED) === true;
}
