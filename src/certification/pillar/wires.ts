// What certification needs of the FIX door and the feed. The server supplies it, so that neither imports the other.
import type { FixLoginCreated, FixLoginRequest } from "../../contract/fix.js";
import type { Feeds } from "../../feed/feeds.js";
import type { Caller } from "../../sessions/caller.js";
import type { Session } from "../../sessions/session.js";

export interface Wires {
  readonly feeds: Feeds;
  /**
   * Makes a login, or with its password replaces one, for the caller that `open` gives. `open` is called only once that
   * is sure to work, with the session whose login is replaced. `address` is the asker's. Rejects with a Problem.
   */
  createLogin(
    request: FixLoginRequest,
    address: string,
    open: (holder: Session | undefined) => Caller,
  ): Promise<FixLoginCreated>;
}
