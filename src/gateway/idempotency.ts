// Executing a command once for each clientOrderId. A repeat gets the first outcome again.
import { Problem, quoted } from "../contract/problem.js";
import { Refusal } from "../engine/market/refusal.js";
import { lookUpIdempotencyRecord } from "../sessions/lookups.js";
import type { IdempotencyRecord } from "../store/idempotency-table.js";
import type { FirmContext, Idempotency, Prepared } from "./handlers/handler.js";
import { type Outcome, rejection } from "./outcome.js";

/** Every field that is not null, with those of inner objects under names such as `guarantee.kind`. */
function fieldsOf(terms: object, prefix = "", fields = new Map<string, unknown>()): Map<string, unknown> {
  for (const name of Object.keys(terms)) {
    const value: unknown = terms[name as keyof object];
    if (value === null || value === undefined) continue;
    if (typeof value === "object") fieldsOf(value, `${prefix}${name}.`, fields);
    else fields.set(prefix + name, value);
  }
  return fields;
}

/** The same for every spelling of one request, and different for any other. It is stored. */
export function fingerprintOf({ tag, placedFields }: Idempotency, terms: object): string {
  const fields = fieldsOf(terms);
  const parts: unknown[] = [tag];
  for (const name of placedFields) {
    parts.push(fields.get(name) ?? null);
    fields.delete(name);
  }
  fields.delete("clientOrderId");
  for (const name of [...fields.keys()].sort()) parts.push([name, fields.get(name)]);
  return JSON.stringify(parts);
}

export function outcomeOf<Result>(result: Result | Refusal, isReplay = false): Outcome<Result> {
  return result instanceof Refusal
    ? { status: "refused", refusal: result, isReplay }
    : { status: "accepted", result, isReplay };
}

/** The fingerprints agree, so the record is of the same command, and its result of the same type. */
function replay<Result>({ isRefused, result }: IdempotencyRecord): Outcome<Result> {
  if (!isRefused) return outcomeOf(result as Result, true);
  const { code, rule, detail, lateByMs } = result as Refusal;
  return outcomeOf<Result>(new Refusal(code, rule, detail, lateByMs), true);
}

/** Only what the rulebook has decided is remembered, so a rejected command leaves its id free. */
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
    return rejection(new Problem("CLIENT_ORDER_ID_REUSED", detail));
  }
  const result = run(context);
  session.joinCommit().remember({ firm, clientOrderId, fingerprint, isRefused: result instanceof Refusal, result });
  return outcomeOf(result);
}
