// The other parties. Every step goes through the commands that any firm uses.
import type { ScenarioFile, Step } from "../contract/certification-scenarios.js";
import type { StrategyDefinition } from "../contract/instruments.js";
import { canonicalId, parsePrice, requirePositive } from "../contract/parse.js";
import { invalid, Problem, type ProblemBody } from "../contract/problem.js";
import type { Guarantee } from "../engine/auction/auction.js";
import { openSingleLeg } from "../engine/auction/eligibility.js";
import type { Opening } from "../engine/auction/life-cycle.js";
import { openComplex } from "../engine/complex/eligibility.js";
import { Refusal } from "../engine/market/refusal.js";
import { anyPrice, opposite } from "../engine/market/side.js";
import type { Answer } from "../sessions/answers.js";
import type { Trader } from "../sessions/caller.js";
import { setAwayQuote, setStatus } from "../sessions/control.js";
import { HOUSE, houseFirm } from "../sessions/firms.js";
import { findInstrument } from "../sessions/lookups.js";
import type { Session } from "../sessions/session.js";
import * as trading from "../sessions/trading.js";
import type { ClientOrder } from "./history.js";

/** What the named steps of one scenario have made. */
export type Names = Map<string, { readonly auctionId?: string; readonly orderId?: string; readonly firm?: string }>;

function house(session: Session, name = HOUSE): Trader {
  return { session, firm: houseFirm(session, name) };
}

/** Runs `command` for one part of the file, so that whatever is wrong with it has that part's path. */
export function within(path: string, command: () => Answer | undefined): void {
  let problem: ProblemBody;
  try {
    const answer = command();
    if (answer === undefined || answer.status < 400) return;
    problem = JSON.parse(answer.json);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    problem = error.body;
  }
  const [first] = problem.errors ?? [];
  throw invalid(path + (first?.path ?? ""), first?.message ?? `is refused with ${problem.code}: ${problem.detail}`);
}

export function defineStrategies(session: Session, file: ScenarioFile): void {
  for (const [index, strategy] of (file.strategies ?? []).entries()) {
    within(`/strategies/${index}`, () => {
      const answer = trading.defineStrategy(house(session), strategy);
      const { id, inverted }: Partial<StrategyDefinition> = JSON.parse(answer.json);
      if (answer.status === 200) throw invalid("", `is the same strategy as ${id}; define each once`);
      if (inverted)
        throw invalid("", "must buy the leg whose symbol sorts first, as the exchange does; swap its sides");
      return answer;
    });
  }
}

/** Sends a house step's command. Undefined where there is no answer, or nothing left for the step to act on. */
export function sendStep(session: Session, step: Step, names: Names): Answer | undefined {
  const trader = house(session, step.firm);
  let answer: Answer | undefined;
  if (step.auction) answer = trading.submitPair(trader, step.auction);
  else if (step.order) answer = trading.submitOrder(trader, step.order);
  else if (step.quote) answer = trading.submitQuote(trader, step.quote.series, step.quote);
  else if (step.awayQuote) setAwayQuote(session, step.awayQuote.series, step.awayQuote);
  else if (step.status) setStatus(session, step.status.series, step.status);
  else if (step.response) {
    const { auctionId } = names.get(step.response.auction) ?? {};
    if (auctionId) answer = trading.submitResponse(trader, auctionId, step.response);
  } else if (step.cancel) {
    const { orderId, firm } = names.get(step.cancel) ?? {};
    // The order may have traded, which is no fault of the step's.
    if (orderId && firm) trading.cancelOrder({ session, firm }, orderId);
  }
  if (step.name && answer && answer.status < 400) {
    const { auctionId, orderId } = JSON.parse(answer.json);
    names.set(step.name, { auctionId, orderId, firm: trader.firm });
  }
  return answer;
}

export function clientOrderOf(session: Session, sent: NonNullable<Step["instruct"]>): ClientOrder {
  const { side, quantity, capacity = "customer", allOrNone = false, customerNotified = false } = sent;
  const price = parsePrice(sent.price, "/price");
  if (findInstrument(session, sent.instrument).kind === "series") requirePositive(price, "/price");
  return { instrument: canonicalId(sent.instrument), side, quantity, price, capacity, allOrNone, customerNotified };
}

/**
 * What the exchange would say now to a client's order under the best guarantee there is, a stop at the bound. If
 * it refuses that one, it refuses them all.
 */
export function tryBestGuarantee(session: Session, order: ClientOrder): Opening | Refusal {
  const instrument = findInstrument(session, order.instrument);
  const pair = { ...order, clientOrderId: null, contraCapacity: "firm" } as const;
  const best: Guarantee = { kind: "stop", price: anyPrice(opposite(order.side)) };
  const { now } = session.exchange;
  if (instrument.kind === "series") return openSingleLeg(instrument, { ...pair, guarantee: best }, now);
  // A complex stop is never repriced, so the bound has to be found first.
  const guarantee = { ...best, kind: "autoMatchLimit" } as const;
  const opening = openComplex(instrument, { ...pair, allOrNone: false, guarantee }, now);
  if (opening instanceof Refusal) return opening;
  return openComplex(instrument, { ...pair, guarantee: { kind: "stop", price: opening.range.bound } }, now);
}
