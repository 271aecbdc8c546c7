// The interface that certification needs from the FIX door and the feed. The server supplies it, so that certification
// and the door need not import each other.
import type { FixLoginCreated, FixLoginRequest } from "../../contract/fix.js";
import type { Feeds } from "../../feed/feeds.js";
import type { Caller } from "../../sessions/caller.js";
import type { Session } from "../../sessions/session.js";

export interface Wires {
  readonly feeds: Feeds;
  /**
   * Creates a FIX login, or replaces one if the request has its password, for the caller that `open` returns. `open` is
   * called only once success is certain, with the session that holds the login being replaced, if any. `address` is the
   * client's IP address. Rejects with a Problem.
   */
  createLogin(
    request: FixLoginRequest,
    address: string,
    open: (holder: Session | undefined) => Caller,
  ): Promise<FixLoginCreated>;
}
