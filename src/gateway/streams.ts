// Starting and ending a caller's stream.
import type { HelloFrame } from "../contract/events.js";
import { formatTime } from "../contract/format.js";
import { invalid, Problem } from "../contract/problem.js";
import { checkCursor } from "../read-models/events.js";
import type { Caller } from "../sessions/caller.js";
import type { Session } from "../sessions/session.js";
import { type Sink, Subscriber } from "../sessions/subscriber.js";

export interface StreamOptions {
  /** The stream starts after this seq. Default: now. */
  readonly after?: number | undefined;
  readonly cancelOnDisconnect?: boolean | undefined;
}

export function checkSubscription(caller: Caller, { after, cancelOnDisconnect }: StreamOptions): void {
  const { session, firm } = caller;
  const { subscribers } = session.publisher;
  const limit = session.services.limits.subscribersPerToken;
  if (subscribers.size >= limit && [...subscribers].filter((one) => one.firm === firm).length >= limit)
    throw new Problem("LIMIT_EXCEEDED", `A token may have ${limit} streams open, and this one has. Close one first.`);
  if (cancelOnDisconnect && firm === null)
    throw invalid("/cancelOnDisconnect", "needs a firm's token: the operator has no orders to cancel");
  session.flush();
  checkCursor(caller, after);
}

function cancelForAbsentFirms(session: Session): void {
  if (session.retired) return;
  try {
    session.execute((exchange) => session.cancelOnDisconnect.cancelForAbsentFirms(exchange));
  } catch (error) {
    session.logError(error, "could not cancel a firm's orders on its disconnect; its next command will");
  }
}

function unsubscribe(session: Session, subscriber: Subscriber): void {
  session.publisher.remove(subscriber);
  if (subscriber.cancelsOnDisconnect) session.afterLongWork(() => cancelForAbsentFirms(session));
}

/** Holds back cancel on disconnect, until the function that this returns is called. */
export function deferCancelOnDisconnect(session: Session): () => void {
  session.cancelOnDisconnect.isDeferred = true;
  return () => {
    session.cancelOnDisconnect.isDeferred = false;
    cancelForAbsentFirms(session);
  };
}

/** Starts the caller's stream, and returns what to call when its connection has closed. */
export function subscribe(caller: Caller, options: StreamOptions, sink: Sink): () => void {
  const { session, firm } = caller;
  const { after, cancelOnDisconnect: cancelsOnDisconnect = false } = options;
  checkSubscription(caller, options);
  if (cancelsOnDisconnect && firm !== null) {
    // The setting is stored before the hello, so that a firm which has had its hello is covered in a crash.
    session.cancelOnDisconnect.arm(firm);
    session.flush();
  }
  const lastSeq = session.lastSeq(firm);
  const subscriber = new Subscriber({ firm, cancelsOnDisconnect }, after ?? lastSeq, sink, {
    readAfter: (seq, limit) => session.store.events.list({ session: session.key, after: seq, limit }, firm),
    logError: (error) => session.logError(error, `closed a stream of ${firm ?? "the operator"} that failed`),
  });
  const hello: HelloFrame = { type: "hello", lastSeq, time: formatTime(session.now()) };
  session.publisher.add(subscriber, JSON.stringify(hello));
  return () => unsubscribe(session, subscriber);
}
