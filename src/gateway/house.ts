// The gateway's entrance for the house: the firms that the sandbox plays itself.
import { Problem } from "../contract/problem.js";
import type { Caller } from "../sessions/caller.js";
import type { AtomicType, Command, ResultOf } from "./commands.js";
import { executeAtomic, validate } from "./dispatch.js";
import { type Outcome, problemOutcome } from "./outcome.js";

/**
 * Stamps, validates and executes a command as any other is, but at once: the house acts at instants of the session's
 * clock, so it has no rate limit and waits for no turn. The outcome comes before the commit. If that fails, the house's
 * own state is undone with it.
 */
export function submitAsHouse<Type extends AtomicType>(
  caller: Caller,
  command: Command<Type> & { readonly type: Type },
): Outcome<ResultOf<Type>> {
  try {
    return executeAtomic<Type>(caller, validate(caller, command), caller.session.now());
  } catch (error) {
    if (error instanceof Problem && error.status < 500) return problemOutcome(error);
    throw error;
  }
}
