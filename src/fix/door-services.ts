import type { Gateway } from "../gateway/gateway.js";
import type { FixLimits } from "./limits.js";
import type { Passwords } from "./logins/passwords.js";

export interface DoorLog {
  /** `context` says which connection the line is about. */
  info(context: object, message: string): void;
  error(context: object, message: string): void;
}

/** What all the connections of one server share. */
export interface DoorServices {
  readonly gateway: Gateway;
  readonly passwords: Passwords;
  readonly limits: FixLimits;
  /** The server's rate limit, in requests a second. */
  readonly rateLimit: number;
  readonly log: DoorLog;
}

/**
 * Rate-limits `info` lines, so that a flood of bad messages cannot fill the disk. The next line that is logged says how
 * many were left out.
 */
export function limitedLog(log: DoorLog, linesPerSecond: number): DoorLog {
  let secondEndsAt = 0;
  let room = 0;
  let linesLeftOut = 0;
  return {
    error: (context, message) => log.error(context, message),
    info(context, message) {
      const now = performance.now();
      if (now >= secondEndsAt) [secondEndsAt, room] = [now + 1000, linesPerSecond];
      if (room-- <= 0) linesLeftOut += 1;
      else {
        log.info(linesLeftOut > 0 ? { ...context, linesLeftOut } : context, message);
        linesLeftOut = 0;
      }
    },
  };
}
