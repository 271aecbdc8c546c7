// Performs a scenario's steps as the house. Each is an ordinary command, which any firm or the operator could send.
import type { PairAccepted } from "../contract/auctions.js";
import type { Expectation, ScenarioFile, ScenarioStep } from "../contract/certification-scenarios.js";
import type { Order } from "../contract/orders.js";
import { canonicalId, parsePrice, requirePositive } from "../contract/parse.js";
import { invalid, Problem } from "../contract/problem.js";
import type { QuoteRequest } from "../contract/values.js";
import type { AuctionTerms, Guarantee } from "../engine/auction/auction.js";
import { checkSingleLegStart } from "../engine/auction/eligibility.js";
import type { StartConditions } from "../engine/auction/life-cycle.js";
import { checkComplexStart } from "../engine/complex/eligibility.js";
import { Refusal } from "../engine/market/refusal.js";
import { anyPrice, isMoreAggressive, opposite } from "../engine/market/side.js";
import { formatPrice } from "../engine/market/units.js";
import { submitAsHouse } from "../gateway/house.js";
import { failureOf, type Outcome, problemOutcome } from "../gateway/outcome.js";
import type { Caller } from "../sessions/caller.js";
import { HOUSE, houseFirm } from "../sessions/firms.js";
import { findInstrument } from "../sessions/lookups.js";
import type { Session } from "../sessions/session.js";
import type { ClientOrder, Expected } from "./history.js";

/** The auction or order that each named step of one scenario created, by the step's name. */
export type NamedSteps = Map<
  string,
  { readonly auctionId?: string; readonly orderId?: string; readonly firm?: string }
>;

function house(session: Session, name = HOUSE): Caller & { readonly firm: string } {
  return { session, firm: houseFirm(session, name) };
}

/** Runs `act` for one part of a scenario file. A refusal or a problem is thrown as INVALID_REQUEST at `path`. */
export function withErrorPath(path: string, act: () => Outcome<unknown> | undefined): void {
  let outcome: Outcome<unknown> | undefined;
  try {
    outcome = act();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    outcome = problemOutcome(error);
  }
  if (outcome === undefined || outcome.status === "accepted") return;
  const [first] = (outcome.status === "problem" && outcome.problem.body.errors) || [];
  const { code, detail } = failureOf(outcome);
  throw invalid(path + (first?.path ?? ""), first?.message ?? `is refused with ${code}: ${detail}`);
}

export function defineStrategies(session: Session, file: Pick<ScenarioFile, "strategies">): void {
  for (const [index, body] of (file.strategies ?? []).entries()) {
    withErrorPath(`/strategies/${index}`, () => {
      const outcome = submitAsHouse(house(session), { type: "defineStrategy", body });
      if (outcome.status !== "accepted") return outcome;
      const { definition, isNew } = outcome.result;
      if (!isNew) throw invalid("", `is the same strategy as ${definition.id}; define each once`);
      if (definition.inverted)
        throw invalid("", "must buy the leg whose symbol sorts first, as the exchange does; swap its sides");
      return outcome;
    });
  }
}

function recordName<Result extends Order | PairAccepted>(
  outcome: Outcome<Result>,
  firm: string,
  name: string | undefined,
  names: NamedSteps,
): Outcome<Result> {
  if (name === undefined || outcome.status !== "accepted") return outcome;
  const { auctionId, orderId } = outcome.result;
  names.set(name, { auctionId, orderId, firm });
  return outcome;
}

export function sendAuctionStep(
  session: Session,
  step: ScenarioStep,
  body: NonNullable<ScenarioStep["auction"]>,
  names: NamedSteps,
): Outcome<PairAccepted> {
  const sender = house(session, step.firm);
  return recordName(submitAsHouse(sender, { type: "startAuction", body }), sender.firm, step.name, names);
}

function sidesOf({ bid = null, ask = null }: QuoteRequest): QuoteRequest {
  return { bid, ask };
}

/**
 * Sends the command of any step but an auction or an instruction. Returns undefined for a cancel, and for a response
 * whose auction never started.
 */
export function sendMarketStep(session: Session, step: ScenarioStep, names: NamedSteps): Outcome<unknown> | undefined {
  const { order, response, quote, awayQuote, move, status, cancel, name } = step;
  const sender = house(session, step.firm);
  const operator = { session, firm: null };
  if (order) return recordName(submitAsHouse(sender, { type: "submitOrder", body: order }), sender.firm, name, names);
  if (quote) return submitAsHouse(sender, { type: "quote", target: quote.series, body: sidesOf(quote) });
  if (awayQuote)
    return submitAsHouse(operator, { type: "setAwayQuote", target: awayQuote.series, body: sidesOf(awayQuote) });
  if (move) return submitAsHouse(operator, { type: "moveMarkets", body: move });
  if (status) {
    const { series: target, ...body } = status;
    return submitAsHouse(operator, { type: "setStatus", target, body });
  }
  if (response) {
    const { auction, ...body } = response;
    const target = names.get(auction)?.auctionId;
    return target === undefined
      ? undefined
      : recordName(submitAsHouse(sender, { type: "respond", target, body }), sender.firm, name, names);
  }
  const { orderId, firm } = (cancel !== undefined && names.get(cancel)) || {};
  // The outcome is ignored: the order may already have traded, which is not a mistake in the step.
  if (orderId && firm) submitAsHouse({ session, firm }, { type: "cancelOrder", target: orderId });
  return undefined;
}

export function clientOrderOf(session: Session, sent: NonNullable<ScenarioStep["instruct"]>): ClientOrder {
  const { side, quantity, capacity = "customer", allOrNone = false, customerNotified = false } = sent;
  const price = parsePrice(sent.price, "/price");
  if (findInstrument(session, sent.instrument).kind === "series") requirePositive(price, "/price");
  return { instrument: canonicalId(sent.instrument), side, quantity, price, capacity, allOrNone, customerNotified };
}

/**
 * Tests whether a client's order could start an auction now, under the best possible guarantee: a stop at the range's
 * bound. If the exchange refuses that guarantee, it refuses every other.
 */
export function tryBestGuarantee(session: Session, order: ClientOrder): StartConditions | Refusal {
  const instrument = findInstrument(session, order.instrument);
  const pair = { ...order, clientOrderId: null, contraCapacity: "firm" } as const;
  const best: Guarantee = { kind: "stop", price: anyPrice(opposite(order.side)) };
  const { now } = session.exchange;
  if (instrument.kind === "series") return checkSingleLegStart(instrument, { ...pair, guarantee: best }, now);
  // A complex stop is never repriced, so the bound has to be found first.
  const guarantee = { ...best, kind: "autoMatchLimit" } as const;
  const opening = checkComplexStart(instrument, { ...pair, allOrNone: false, guarantee }, now);
  if (opening instanceof Refusal) return opening;
  return checkComplexStart(instrument, { ...pair, guarantee: { kind: "stop", price: opening.range.bound } }, now);
}

/**
 * Returns the pair with its guarantee moved to the initiating price, where it has to be. The graded firm's resting
 * orders can move that price past the planned guarantee, and the exchange would then refuse the pair.
 */
export function fitGuarantee(
  session: Session,
  pair: NonNullable<ScenarioStep["auction"]>,
): NonNullable<ScenarioStep["auction"]> {
  const { price } = pair.contra;
  if (price === undefined) return pair;
  session.catchUp();
  const opening = tryBestGuarantee(session, clientOrderOf(session, pair));
  if (opening instanceof Refusal || !isMoreAggressive(pair.side, parsePrice(price, "/price"), opening.range.worstPrice))
    return pair;
  return { ...pair, contra: { ...pair.contra, price: formatPrice(opening.range.worstPrice) } };
}

export function expectedOf(expect: Expectation, { initiatingPrice }: AuctionTerms): Expected {
  const { answer, withinMs = null, price, quantity, withdrawnByMs = null, minEdge } = expect;
  const limits = { withdrawnByMs, minEdge: minEdge === undefined ? null : parsePrice(minEdge, "/minEdge") };
  if (answer === false) return { answer: "forbidden", ...limits };
  const isDemanded = answer || withinMs !== null || price !== undefined || quantity !== undefined;
  if (!isDemanded && (limits.withdrawnByMs !== null || limits.minEdge !== null))
    return { answer: "optional", ...limits };
  const limit = price === undefined ? initiatingPrice : parsePrice(price, "/price");
  return { answer: { withinMs, price: limit, quantity: quantity ?? 1 }, ...limits };
}
