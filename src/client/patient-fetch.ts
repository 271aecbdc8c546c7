// Node's fetch, which is undici, gives up on a reply after 300 s of silence. Only a dispatcher can change that.
import { runInThisContext } from "node:vm";

type Dispatcher = NonNullable<RequestInit["dispatcher"]>;

/** Under a test runner such as Jest, this module's global object is not the one that Node's fetch uses. */
const GLOBALS: readonly object[] = [globalThis, runInThisContext("globalThis")];

/** The dispatcher that fetch would have used. undici keeps a global one for each version of its handler interface. */
function globalDispatcher(handler: object): Dispatcher {
  const key = Symbol.for(`undici.globalDispatcher.${"onRequestStart" in handler ? 2 : 1}`);
  return GLOBALS.map((global) => Reflect.get(global, key)).find((dispatcher) => dispatcher !== undefined);
}

/** Goes through the global dispatcher, so that any proxy or TLS settings that the program gave it still apply. */
const withoutTimeouts: Pick<Dispatcher, "dispatch"> = {
  dispatch: (options, handler) =>
    globalDispatcher(handler).dispatch({ ...options, headersTimeout: 0, bodyTimeout: 0 }, handler),
};

/** A `fetch` that waits for the reply and its body until `init.signal` aborts, however long that takes. */
export function patientFetch(url: string, init: RequestInit): Promise<Response> {
  return fetch(url, { ...init, dispatcher: withoutTimeouts as Dispatcher });
}
