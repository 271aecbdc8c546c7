import type { Gateway } from "../gateway/gateway.js";
import type { FixLimits } from "./limits.js";
import type { Passwords } from "./logins/passwords.js";

export interface DoorLog {
  /** `facts` say which connection it is about. */
  info(facts: object, message: string): void;
  error(facts: object, message: string): void;
}

/** What all the connections of one server share. */
export interface DoorServices {
  readonly gateway: Gateway;
  readonly passwords: Passwords;
  readonly limits: FixLimits;
  /** The server's, in requests a second. */
  readonly rateLimit: number;
  readonly log: DoorLog;
}

/** Keeps a flood of mistakes from filling the disk with log lines. The next line says how many were left out. */
export function limitedLog(log: DoorLog, linesPerSecond: number): DoorLog {
  let secondEndsAt = 0;
  let room = 0;
  let linesLeftOut = 0;
  return {
    error: (facts, message) => log.error(facts, message),
    info(facts, message) {
      const now = performance.now();
      if (now >= secondEndsAt) [secondEndsAt, room] = [now + 1000, linesPerSecond];
      if (room-- <= 0) linesLeftOut += 1;
      else {
        log.info(linesLeftOut > 0 ? { ...facts, linesLeftOut } : facts, message);
        linesLeftOut = 0;
      }
    },
  };
}
