import type { Session } from "./session.js";

/** Whom a token names. */
export interface Caller {
  readonly session: Session;
  /** Null for the operator. */
  readonly firm: string | null;
}

const DISCLOSED = "disclosed";

/** Lets the session's firms read its seed and its auctions as the operator does. For when all trading is over. */
export function disclose(session: Session): void {
  session.extensionState.set(DISCLOSED, true);
}

export function seesAll({ session, firm }: Caller): boolean {
  return firm === null || session.extensionState.get(DISCLOSED) === true;
}
