/** The limits of the FIX door. `docs/fix.md` lists them, and a test checks that the two agree. */
export const FIX_LIMITS = {
  loginsPerFirm: 16,
  connections: 1024,
  /** The connections that have not logged on yet. When one more arrives, an older one is closed. */
  connectionsAwaitingLogon: 256,
  logonTimeoutMs: 10_000,
  messageBytes: 8192,
  /** Resend Requests of one connection that are not yet served in full. */
  waitingResends: 16,
  /** How long a socket's send buffer may stay full before the connection is closed. */
  stalledReaderMs: 10_000,
  rejectsPerDay: 100,
  refusedAfterRejectsMs: 60_000,
  waitingPasswordChecks: 512,
  /**
   * Wrong passwords for one SenderCompID, each within two minutes of the last. Past this, `POST /v1/fix/logins` replies
   * 429 in place of 409.
   */
  wrongPasswords: 5,
  logLinesPerSecond: 100,
} as const;

export type FixLimits = Readonly<Record<keyof typeof FIX_LIMITS, number>>;
