/** The codes with which the server closes a stream. After all but `sessionDeleted`, reconnect with `after`. */
export const CLOSE_CODES = {
  serverStopping: 1001,
  /** The stream could not be served, or a certification is staging an outage or ending a silence. */
  tryAgainLater: 1013,
  sessionDeleted: 4004,
  tooSlow: 4008,
} as const;

export type CloseCode = (typeof CLOSE_CODES)[keyof typeof CLOSE_CODES];
