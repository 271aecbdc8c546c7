// How a command is defined. The gateway does the rest, in the same way for each.
import type { Exchange } from "../../engine/exchange.js";
import type { Refusal } from "../../engine/market/refusal.js";
import type { Session } from "../../sessions/session.js";

/** What a command runs on. */
export interface OperatorContext {
  readonly session: Session;
  readonly exchange: Exchange;
}

export interface FirmContext extends OperatorContext {
  readonly firm: string;
}

/** Makes a command idempotent: it is executed once for each clientOrderId, and a repeat gets the first outcome. */
export interface Idempotency {
  /** Names the command in its stored fingerprint. */
  readonly tag: string;
  /**
   * The fields of its terms that stored fingerprints list by position, so this list can never change. Every other field
   * joins the fingerprint by name, unless it is null: so give a new field null for its default.
   */
  readonly positionalFields: readonly string[];
}

/** A command that is ready to run. */
export interface Prepared<Context, Result> {
  /** All that the command uses of what was sent, with defaults filled in, prices in cents and ids in one spelling. */
  readonly terms: object;
  /** May throw a Problem, but only before it has changed anything. */
  run(context: Context): Result | Refusal;
}

export interface Handler<Sent, Context, Result> {
  readonly idempotency?: Idempotency | undefined;
  /** Throws a Problem for what is wrong whatever the state of the exchange. */
  prepare(command: Sent): Prepared<Context, Result>;
}

/** `run` is given the terms and not the command, so nothing can affect it and be missing from its fingerprint. */
export function handler<Sent, Terms extends object, Context, Result>(
  parse: (command: Sent) => Terms,
  run: (context: Context, terms: Terms) => Result | Refusal,
  idempotency?: Idempotency,
): Handler<Sent, Context, Result> {
  return {
    idempotency,
    prepare(command) {
      const terms = parse(command);
      return { terms, run: (context) => run(context, terms) };
    },
  };
}
