import { Problem, quoted, refusalBody } from "../contract/problem.js";
import { Refusal } from "../engine/market/refusal.js";
import type { Trader } from "./caller.js";

/** A command's answer, ready to send once the session has committed. From 400 up, `json` is a problem. */
export interface Answer {
  readonly status: number;
  readonly json: string;
}

export function answer<Result>(status: number, result: Result | Refusal, toJson: (result: Result) => string): Answer {
  if (result instanceof Refusal) return { status: 422, json: JSON.stringify(refusalBody(result)) };
  return { status, json: toJson(result) };
}

/**
 * Runs a command once for each clientOrderId. `request` lists what was asked, with defaults filled in and prices
 * in cents, so that every spelling of one request is the same. It is stored: add to its end only, and only where
 * a new field is not at its default.
 */
export function once(
  trader: Trader,
  clientOrderId: string | null,
  request: readonly unknown[],
  command: () => Answer,
): Answer {
  const { session, firm, at } = trader;
  return session.execute(() => {
    if (clientOrderId === null) return command();
    const key = `${firm} ${clientOrderId}`;
    const asked = JSON.stringify(request);
    const first = session.unstored?.answers.get(key) ?? session.store.answers.get(session.key, firm, clientOrderId);
    if (first?.request === asked) return first;
    if (first) {
      const detail = `The clientOrderId ${quoted(clientOrderId)} was used for another request. Repeat that one exactly, or use a new id.`;
      return { status: 409, json: JSON.stringify(new Problem("CLIENT_ORDER_ID_REUSED", detail).body) };
    }
    const { status, json } = command();
    const remembered = { firm, clientOrderId, request: asked, status, json };
    session.batch.answers.set(key, remembered);
    return remembered;
  }, at);
}
