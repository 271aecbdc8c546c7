// Each part is played by a firm of its own, so that none ever answers its own auction [971.1NY .02].
import type { AtomicType, Command } from "../gateway/commands.js";
import { submitAsHouse } from "../gateway/house.js";
import { houseFirm } from "../sessions/firms.js";
import type { Session } from "../sessions/session.js";

export type Part = "QUOTER" | "BROKER" | `RIVAL${number}`;

export function firmPlaying(session: Session, part: Part): string {
  return houseFirm(session, `SIM${part}`);
}

/** Says whether the command was accepted. One that is not must not fail the request that woke the house. */
export function send(session: Session, part: Part, command: Command<AtomicType>): boolean {
  const outcome = submitAsHouse({ session, firm: firmPlaying(session, part) }, command);
  // Meeting a limit is ordinary. Any other rejection is a fault of the simulation's.
  if (outcome.status === "problem" && outcome.problem.code !== "LIMIT_EXCEEDED")
    session.logError(outcome.problem, `rejected the simulation's ${command.type}`);
  return outcome.status === "accepted";
}
