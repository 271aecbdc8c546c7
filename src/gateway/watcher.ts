// How certification sees a firm's requests and stages its faults, in terms that fit any door.
import type { Problem } from "../contract/problem.js";
import type { Micros } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import type { Command, CommandType, ResultOf } from "./commands.js";
import type { Role } from "./dispatch.js";
import type { FixOrigin, FixWatcher } from "./fix-watcher.js";
import type { Outcome, ProblemOutcome } from "./outcome.js";

/** What a door knows of a request before it has read all of it. */
export interface RequestHead {
  /** A command's type, or the typed client's name for any other request, such as `listOrders` or `stream`. */
  readonly operation: string;
  /** The door's own name for the request, for errors and the log: `POST /v1/orders`. */
  readonly label: string;
  /** Who may send the request. Default: any caller. */
  readonly role?: Role | undefined;
  /** The auction, order or series that it is about. */
  readonly target?: string | undefined;
  /** Only for a command that came by FIX. */
  readonly fix?: FixOrigin | undefined;
}

/** A request with its timestamp. `command` is undefined unless the request is a valid command. */
export interface StampedRequest {
  readonly head: RequestHead;
  readonly at: Micros;
  readonly command: Command | undefined;
}

/** A request and its outcome. Narrow it by `type`. */
export type Observation = { readonly head: RequestHead; readonly at: Micros } & (
  | {
      [Type in CommandType]: {
        readonly type: Type;
        readonly command: Command<Type>;
        readonly outcome: Outcome<ResultOf<Type>>;
      };
    }[CommandType]
  | { readonly type: undefined; readonly command: undefined; readonly outcome: ProblemOutcome }
);

export interface Watcher {
  /** Set only in a certification over FIX. */
  readonly fix?: FixWatcher | undefined;
  /** Hears of every request, also of one that is over the rate limit. */
  arrived(head: RequestHead): void;
  /** Sees a valid command, or a request for a stream, before it runs. A Problem turns it away. */
  intercept(request: StampedRequest): Problem | undefined;
  /** Sees the outcome of each command, and of each other request that failed, just before its sender does. */
  observe(observation: Observation): "deliver" | "lose";
}

/** Gives the watcher of a session that has one. */
export type WatcherOf = (session: Session) => Watcher | undefined;
