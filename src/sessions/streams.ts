import type { HelloFrame } from "../contract/events.js";
import { formatTime } from "../contract/format.js";
import { invalid, Problem } from "../contract/problem.js";
import type { Caller } from "./caller.js";
import { type Sink, Subscriber } from "./subscriber.js";

/** Brings the session up to date, and gives the caller's newest seq. `after` must not be past it. */
export function checkAfter({ session, firm }: Caller, after: number | undefined): number {
  session.sync();
  const lastSeq = session.state.numbering.lastSeq(firm);
  if (after === undefined || after <= lastSeq) return lastSeq;
  throw invalid(
    "/after",
    `is ${after}, past the end: this token's last seq is ${lastSeq}. Each token has a count of its own`,
  );
}

/** The checks that can still be answered over HTTP, before the upgrade. */
export function checkSubscription(caller: Caller, after: number | undefined): number {
  const { session, firm } = caller;
  const limit = session.services.limits.subscribersPerToken;
  if (
    session.subscribers.size >= limit &&
    [...session.subscribers].filter((one) => one.firm === firm).length >= limit
  ) {
    throw new Problem("LIMIT_EXCEEDED", `A token may have ${limit} streams open, and this one has. Close one first.`);
  }
  return checkAfter(caller, after);
}

/** Starts a stream after `after`, or from now. Returns what to call when its connection has closed. */
export function subscribe(caller: Caller, after: number | undefined, sink: Sink): () => void {
  const { session, firm } = caller;
  const lastSeq = checkSubscription(caller, after);
  const subscriber = new Subscriber(firm, after ?? lastSeq, sink, (seq, limit) =>
    session.store.events.list({ session: session.key, after: seq, limit }, firm),
  );
  const hello: HelloFrame = { type: "hello", lastSeq, time: formatTime(session.now()) };
  session.subscribers.add(subscriber);
  subscriber.start(JSON.stringify(hello));
  session.signals.emit("subscribed", subscriber);
  return () => {
    subscriber.stop();
    session.subscribers.delete(subscriber);
    session.signals.emit("unsubscribed", subscriber);
  };
}
