// Each part is played by a firm of its own, so that none ever answers its own auction [971.1NY .02].
import { Problem } from "../contract/problem.js";
import type { Answer } from "../sessions/answers.js";
import type { Trader } from "../sessions/caller.js";
import { houseFirm } from "../sessions/firms.js";
import type { Session } from "../sessions/session.js";

export type Part = "QUOTER" | "BROKER" | `RIVAL${number}`;

export function house(session: Session, part: Part): Trader {
  return { session, firm: houseFirm(session, `SIM${part}`) };
}

/** Whether a command went through. A limit that the house meets must not fail the request that woke it. */
export function accepted(command: () => Answer): boolean {
  try {
    return command().status < 300;
  } catch (error) {
    if (error instanceof Problem) return false;
    throw error;
  }
}
