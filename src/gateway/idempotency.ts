// Executing a command once for each clientOrderId. A repeat gets the first outcome again.
import { Problem, quoted } from "../contract/problem.js";
import { Refusal } from "../engine/market/refusal.js";
import { lookUpIdempotencyRecord } from "../sessions/lookups.js";
import type { IdempotencyRecord } from "../store/idempotency-table.js";
import type { FirmContext, Idempotency, Prepared } from "./handlers/handler.js";
import { type Outcome, problemOutcome } from "./outcome.js";

/** Visits every field that is not null, and those of inner objects under names such as `guarantee.kind`. */
function eachField(terms: object, prefix: string, visit: (name: string, value: unknown) => void): void {
  for (const name in terms) {
    const value: unknown = terms[name as keyof object];
    if (value === null || value === undefined) continue;
    if (typeof value === "object") eachField(value, `${prefix}${name}.`, visit);
    else visit(prefix + name, value);
  }
}

/** A text that is the same for every spelling of one request, and differs for any other. It is stored. */
export function fingerprintOf({ tag, positionalFields }: Idempotency, terms: object): string {
  const parts: unknown[] = [tag, ...positionalFields.map(() => null)];
  const named: [name: string, value: unknown][] = [];
  eachField(terms, "", (name, value) => {
    const position = positionalFields.indexOf(name);
    if (position >= 0) parts[1 + position] = value;
    else if (name !== "clientOrderId") named.push([name, value]);
  });
  if (named.length > 0) parts.push(...named.sort(([first], [second]) => (first < second ? -1 : 1)));
  return JSON.stringify(parts);
}

export function outcomeOf<Result>(result: Result | Refusal, isReplay = false): Outcome<Result> {
  return result instanceof Refusal
    ? { status: "refused", refusal: result, isReplay }
    : { status: "accepted", result, isReplay };
}

/** The fingerprints agree, so the record is of the same command, and its result of the same type. */
function replay<Result>({ isRefused, json }: IdempotencyRecord): Outcome<Result> {
  if (!isRefused) return { status: "accepted", result: JSON.parse(json), isReplay: true, json };
  const { code, rule, detail, lateByMs }: Refusal = JSON.parse(json);
  return outcomeOf<Result>(new Refusal(code, rule, detail, lateByMs), true);
}

/** Only what the rulebook has decided is remembered, so a command that meets a problem leaves its id free. */
export function runIdempotently<Result extends object>(
  context: FirmContext,
  idempotency: Idempotency,
  { terms, run }: Prepared<FirmContext, Result>,
): Outcome<Result> {
  const { clientOrderId = null } = terms as { clientOrderId?: string | null };
  if (clientOrderId === null) return outcomeOf(run(context));
  const { session, firm } = context;
  const fingerprint = fingerprintOf(idempotency, terms);
  const first = lookUpIdempotencyRecord(session, firm, clientOrderId);
  if (first?.fingerprint === fingerprint) return replay(first);
  if (first) {
    const detail = `The clientOrderId ${quoted(clientOrderId)} was used for another request. Repeat that one exactly, or use a new id.`;
    return problemOutcome(new Problem("CLIENT_ORDER_ID_REUSED", detail));
  }
  const result = run(context);
  const json = JSON.stringify(result);
  const isRefused = result instanceof Refusal;
  session.joinCommit().addIdempotencyRecord({ firm, clientOrderId, fingerprint, isRefused, json });
  return isRefused ? outcomeOf<Result>(result) : { status: "accepted", result, isReplay: false, json };
}
