/**
 * The main limits on a request, a server, a session and a firm. `docs/operating.md` lists them, and a test checks that
 * the two agree. Chains, scenarios, the simulation and FIX have limits of their own. Nothing limits how many events and
 * closed orders a session stores.
 */
export const LIMITS = {
  bodyBytes: 64 * 1024,
  /** The limit on a body that creates a session or a certification. */
  largeBodyBytes: 1024 * 1024,
  nesting: 32,
  sessions: 100_000,
  /** The binary feeds of one server, including those that certifications have reserved. */
  feeds: 64,
  seriesPerSession: 50_000,
  firmsPerSession: 500,
  strategiesPerFirm: 10_000,
  openOrdersPerFirm: 300_000,
  /** Live GTX orders of one firm in one auction. */
  responsesPerAuction: 5000,
  subscribersPerToken: 256,
  advanceMs: 86_400_000,
} as const;

export type Limits = Readonly<Record<keyof typeof LIMITS, number>>;
