// The simulation's firms. Each role has a firm of its own, so that none responds to its own auction [971.1NY.02(a)].
import type { AtomicType, Command } from "../gateway/commands.js";
import { submitAsHouse } from "../gateway/house.js";
import { houseFirm } from "../sessions/firms.js";
import type { Session } from "../sessions/session.js";

export type HouseRole = "QUOTER" | "BROKER" | `RIVAL${number}`;

export function firmFor(session: Session, role: HouseRole): string {
  return houseFirm(session, `SIM${role}`);
}

/** Returns true if the command was accepted. One that is not must not fail the user's request that woke the house. */
export function send(session: Session, role: HouseRole, command: Command<AtomicType>): boolean {
  const outcome = submitAsHouse({ session, firm: firmFor(session, role) }, command);
  // Reaching a limit is normal. Any other problem is a bug in the simulation.
  if (outcome.status === "problem" && outcome.problem.code !== "LIMIT_EXCEEDED")
    session.logError(outcome.problem, `rejected the simulation's ${command.type}`);
  return outcome.status === "accepted";
}
