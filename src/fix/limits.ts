/** The bounds of the FIX door. `docs/fix.md` lists them, and a test holds the two together. */
export const FIX_LIMITS = {
  loginsPerFirm: 16,
  connections: 1024,
  /** Of those, the ones that have not logged on. One more closes an older one. */
  connectionsAwaitingLogon: 256,
  logonTimeoutMs: 10_000,
  messageBytes: 8192,
  /** Resend Requests of one connection that are not yet served in full. */
  waitingResends: 16,
  /** How long a socket may take nothing of what is waiting for it. */
  stalledReaderMs: 10_000,
  rejectsPerDay: 100,
  refusedAfterRejectsMs: 60_000,
  waitingPasswordChecks: 512,
  /** For one SenderCompID, each within two minutes of the last. Past this, the route answers 429 in place of 409. */
  wrongPasswords: 5,
  logLinesPerSecond: 100,
} as const;

export type FixLimits = Readonly<Record<keyof typeof FIX_LIMITS, number>>;
