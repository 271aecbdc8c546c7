export const REFUSAL_CODES = [
  "SERIES_NOT_OPEN",
  "SERIES_HALTED",
  "FINAL_SECOND",
  "CONTRA_IS_CUSTOMER",
  "AUTO_MATCH_NOT_ALLOWED",
  "AON_TOO_SMALL",
  "AON_NEEDS_STOP",
  "AON_NOTICE_MISSING",
  "NO_MARKET",
  "NBBO_CROSSED",
  "BBO_ONE_CENT_WIDE",
  "LIMIT_OUTSIDE_RANGE",
  "NO_PERMISSIBLE_RANGE",
  "GUARANTEE_OUTSIDE_RANGE",
  "NBBO_ONE_CENT_WIDE",
  "PRICE_OFF_TICK",
  "AUCTION_ENDED",
  "GTX_WRONG_SIDE",
  "CANNOT_CANCEL",
  "CANNOT_MODIFY",
  "ORDER_NOT_OPEN",
  "INVALID_STRATEGY",
] as const;
export type RefusalCode = (typeof REFUSAL_CODES)[number];

/** The rulebook's refusal of a command. It is a normal outcome, so it is returned and not thrown. */
export class Refusal {
  constructor(
    readonly code: RefusalCode,
    readonly rule: string,
    readonly detail: string,
    readonly lateByMs?: number,
  ) {}
}
