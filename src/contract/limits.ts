/** A limit on everything. `docs/operating.md` lists them, and a test holds the two together. */
export const LIMITS = {
  bodyBytes: 64 * 1024,
  /** To create a session or a certification. */
  largeBodyBytes: 1024 * 1024,
  nesting: 32,
  sessions: 100_000,
  /** Binary feeds of one server, those that certifications have reserved included. */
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
