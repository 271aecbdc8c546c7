// The program that a firm's money is measured against. It answers every RFR that it can see, at once and in full, at
// the initiating price, with no limit. It trades in a private exchange, on the very scenarios that the firm was played.
import type { PairAccepted } from "../contract/auctions.js";
import { AFTER_FAULT, type Scenario, type ScenarioFile, type Step } from "../contract/certification-scenarios.js";
import { opposite } from "../engine/market/side.js";
import { submitAsHouse } from "../gateway/house.js";
import { toMicros } from "../sessions/clock.js";
import { OUTAGE_MS, SILENCE_MS } from "./allowances.js";
import { emptyHistory, type History, type Trading } from "./history.js";
import { tradingOf } from "./history-queries.js";
import { type Names, sendAuctionStep, sendMarketStep } from "./house-steps.js";
import { openPrivately, type PrivateSession, timetable } from "./private-session.js";

/** It works in slices of a few milliseconds, so that the server's other auctions end on time. */
const STEPS_PER_SLICE = 8;

/** A throttled response is sent again after a second, when every auction has ended. */
function canAnswer({ steps }: Scenario, { fault, after, atMs = 0 }: Step): boolean {
  const awayMs = steps.some((step) => step.fault === "silence") ? SILENCE_MS : OUTAGE_MS;
  return fault !== "throttle" && !(after === AFTER_FAULT && atMs < awayMs);
}

/** One round of the reference program. */
export class Reference {
  private readonly history: History;
  private readonly exchange: PrivateSession;

  /** `run` is the firm's history, at the start of the round. */
  constructor(file: ScenarioFile, run: History) {
    this.history = { ...emptyHistory(run.id, run.createdAt, run.setup), auctionsStarted: run.auctionsStarted };
    this.exchange = openPrivately(file, this.history, run.setup.options.window);
  }

  get trading(): Trading {
    return tradingOf(this.history);
  }

  /** Yields between slices. */
  *play(scenario: Scenario): Generator<void, void, void> {
    const { session } = this.exchange;
    const names: Names = new Map();
    const start = session.now();
    const timed = timetable(scenario);
    const unanswered: [PairAccepted, NonNullable<Step["auction"]>][] = [];
    for (const [place, { ms, step }] of timed.entries()) {
      session.catchUp(start + toMicros(ms));
      if (step.auction) {
        const outcome = sendAuctionStep(session, step, step.auction, names);
        if (outcome.status === "accepted" && canAnswer(scenario, step)) unanswered.push([outcome.result, step.auction]);
      } else if (!step.instruct) sendMarketStep(session, step, names);
      if (place % STEPS_PER_SLICE === STEPS_PER_SLICE - 1) yield;
      // No program can come between the steps of one instant.
      if (timed[place + 1]?.ms !== ms) for (const auction of unanswered.splice(0)) this.answer(...auction);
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

  private answer({ auctionId, initiatingPrice }: PairAccepted, { side, quantity }: NonNullable<Step["auction"]>): void {
    const { history } = this;
    const body = { side: opposite(side), quantity, price: initiatingPrice };
    const caller = { session: this.exchange.session, firm: history.setup.firm };
    const { status } = submitAsHouse(caller, { type: "respond", target: auctionId, body });
    const unknown = { code: null, clientOrderId: null, order: null, orderId: null };
    history.auctions[auctionId]?.sent.push({
      number: 0,
      at: caller.session.now(),
      status,
      isReplace: false,
      auctionId,
      ...unknown,
    });
  }
}
