// The reference program, against which a firm's money is compared. It answers every RFR that it can see, at once and in
// full, at the initiating price, with no position limit. It trades in a private session, on the firm's own scenarios.
import {
  AFTER_FAULT,
  type Scenario,
  type ScenarioFile,
  type ScenarioStep,
} from "../contract/certification-scenarios.js";
import { present } from "../engine/assert.js";
import { opposite } from "../engine/market/side.js";
import { formatPrice } from "../engine/market/units.js";
import { submitAsHouse } from "../gateway/house.js";
import { toMicros } from "../sessions/clock.js";
import { OUTAGE_MS, SILENCE_MS } from "./allowances.js";
import { emptyHistory, type History, statusOf, type TradingRecord } from "./history.js";
import { auctionWithId, tradingOf } from "./history-queries.js";
import { type NamedSteps, sendAuctionStep, sendMarketStep } from "./house-steps.js";
import { openPrivately, type PrivateSession, timetable } from "./private-session.js";

/** Play yields after this many steps, a few milliseconds' work, so that the server's other auctions end on time. */
const STEPS_PER_SLICE = 8;

/** True if an outage or a silence would hide this step's RFR from the firm, so the reference skips it too. */
function isHidden({ steps }: Scenario, { after, atMs = 0 }: ScenarioStep): boolean {
  return after === AFTER_FAULT && atMs < (steps.some(({ fault }) => fault === "silence") ? SILENCE_MS : OUTAGE_MS);
}

/** The part of the firm's history that the reference program needs at the start of a round. */
export type ReferenceStart = Pick<History, "id" | "createdAt" | "setup" | "auctionsStarted">;

/** One round of the reference program. */
export class Reference {
  private readonly history: History;
  private readonly exchange: PrivateSession;

  constructor(file: ScenarioFile, run: ReferenceStart) {
    this.history = { ...emptyHistory(run.id, run.createdAt, run.setup), auctionsStarted: run.auctionsStarted };
    this.exchange = openPrivately(file, this.history, run.setup.options.window);
  }

  get trading(): TradingRecord {
    return tradingOf(this.history);
  }

  /** Yields between slices. */
  *play(scenario: Scenario): Generator<void, void, void> {
    const { session } = this.exchange;
    const names: NamedSteps = new Map();
    const start = session.now();
    const timed = timetable(scenario);
    const unanswered: [auctionId: string, step: ScenarioStep][] = [];
    for (const [index, { ms, step }] of timed.entries()) {
      session.catchUp(start + toMicros(ms));
      if (step.auction) {
        const outcome = sendAuctionStep(session, step, step.auction, names);
        if (outcome.status === "accepted" && !isHidden(scenario, step))
          unanswered.push([outcome.result.auctionId, step]);
      } else if (!step.instruct) sendMarketStep(session, step, names);
      if (index % STEPS_PER_SLICE === STEPS_PER_SLICE - 1) yield;
      // Respond only after the last step of an instant, because no real program could act between such steps.
      if (timed[index + 1]?.ms !== ms) for (const auction of unanswered.splice(0)) this.respond(...auction);
    }
    while (session.exchange.runningAuctions.size > 0) {
      for (let end = 0; end < STEPS_PER_SLICE && session.exchange.runningAuctions.size > 0; end++)
        session.catchUp(session.nextDue());
      yield;
    }
  }

  close(): void {
    this.exchange.close();
  }

  /** A throttled response is not retried: Retry-After is one second, and no auction lasts longer. */
  private respond(auctionId: string, { fault }: ScenarioStep): void {
    const { session } = this.exchange;
    const { terms, sent } = present(auctionWithId(this.history, auctionId), "the reference's auction");
    const order = { side: opposite(terms.side), quantity: terms.quantity, price: terms.initiatingPrice };
    const command = {
      type: "respond",
      target: auctionId,
      body: { ...order, price: formatPrice(order.price) },
    } as const;
    const status =
      fault === "throttle" ? "rejected" : statusOf(submitAsHouse({ session, firm: this.history.setup.firm }, command));
    const ids = { clientOrderId: null, orderId: null, auctionId };
    sent.push({ number: 0, at: session.now(), status, code: null, isReplace: false, order, ...ids });
  }
}
