// Plays a suite in a private exchange, as fast as its RFRs are answered. It must be the real suite, through a real run
// and a real door, because V8 discards optimised code at the first value of a type that it has not met.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Certifier } from "../certification/certifier.js";
import type { History } from "../certification/history.js";
import { fitGuarantee, type NamedSteps, sendAuctionStep, sendMarketStep } from "../certification/house-steps.js";
import { readOptions } from "../certification/options.js";
import { makePlan } from "../certification/plan.js";
import { timetable } from "../certification/private-session.js";
import { Reference } from "../certification/reference.js";
import type { Run } from "../certification/run.js";
import type { SuiteId } from "../contract/certification.js";
import { present } from "../engine/assert.js";
import type { Registry } from "../sessions/registry.js";
import { respondOverFix, respondOverHttp } from "./responders.js";

const LOOPBACK = "127.0.0.1";
const HTTP_CONNECTIONS = 8;
/** How many auctions start at once. With more, a slow machine would respond late, and warm only the refusal. */
const AUCTIONS_PER_WAVE = 20;
/** With this window some auctions run to their timer, and the rest are ended by the next in their instrument. */
const WINDOW = { min: 100, max: 300 } as const;

/**
 * The exchange in which a warm-up plays. It shares only its code and its HTTP routes with the server that is being
 * warmed. Its runs perform no steps of their own: `sendSteps` does that.
 */
export interface PrivateExchange {
  readonly registry: Registry;
  readonly certifier: Certifier;
  connectOverHttp(count: number): Promise<Socket[]>;
  close(): Promise<void>;
}

export interface WarmUpPass {
  readonly suite: SuiteId;
  readonly isPillar: boolean;
  /** The pass's number, from 1. It is also the seed. */
  readonly number: number;
  /** The pass ends after the scenario in which this many auctions have started. */
  readonly maxAuctions: number;
}

/** Yields whenever it has to wait. */
function* sendSteps(run: Run, { number, maxAuctions }: WarmUpPass): Generator<void, void, void> {
  const { session, history, plan } = run;
  while (run.isWaiting || history.pillar?.dayStartedAt === null) yield;
  for (const step of plan.first.opening) sendMarketStep(session, step, new Map());
  const reference = number === 1 ? new Reference(plan.first, history) : undefined;
  try {
    // A suite's common auctions come first. Play them last, so that code is optimised after it has met each rare kind.
    for (const scenario of plan.first.scenarios.toReversed()) {
      const names: NamedSteps = new Map();
      const wave: string[] = [];
      for (const { step } of timetable(scenario)) {
        const outcome = step.auction && sendAuctionStep(session, step, fitGuarantee(session, step.auction), names);
        if (outcome === undefined) sendMarketStep(session, step, names);
        else if (outcome.status === "accepted") wave.push(outcome.result.auctionId);
        if (wave.length === AUCTIONS_PER_WAVE) yield* untilAnswered(history, wave.splice(0));
      }
      yield* untilAnswered(history, wave);
      if (reference) yield* reference.play(scenario);
      if (history.auctionsStarted >= maxAuctions) return;
    }
  } finally {
    reference?.close();
  }
}

function* untilAnswered({ auctions }: History, ids: readonly string[]): Generator<void, void, void> {
  while (ids.some((id) => auctions[id]?.sent.length === 0 && auctions[id].outcome === null)) yield;
}

/** Plays one pass, and returns its run's history. */
export async function fastForward(
  exchange: PrivateExchange,
  pass: WarmUpPass,
  mustStop: () => boolean,
): Promise<History> {
  const { certifier, registry } = exchange;
  const sockets: Socket[] = [];
  const receivers = pass.isPillar ? [createSocket("udp4"), createSocket("udp4")] : [];
  try {
    await Promise.all(receivers.map((receiver) => once(receiver.bind(0, LOOPBACK), "listening")));
    const [top, complex] = receivers.map((receiver) => [`${LOOPBACK}:${receiver.address().port}`]);
    const feed = top && { top, complex };
    const pillar = feed && { feed };
    const options = readOptions({ window: WINDOW, pillar });
    const source = { suite: pass.suite };
    const resolved = { firm: "WARMUP", seed: pass.number, budgetMs: options.budgetMs, options, feed, source };
    const { token, fix } = await certifier.createFromPlan(resolved, makePlan(resolved), pillar);
    const { session } = present(registry.authenticate(token), "the warm-up's firm");
    const run = present(certifier.runOf(session), "the warm-up's run");

    if (fix) sockets.push(connect({ host: LOOPBACK, port: fix.port, noDelay: true }));
    else sockets.push(...(await exchange.connectOverHttp(1 + HTTP_CONNECTIONS)));
    for (const socket of sockets) socket.on("error", () => {}).resume();
    const respond = fix ? respondOverFix(sockets, fix) : respondOverHttp(sockets, token);
    session.publisher.signals.on("published", (events) => {
      for (const event of events)
        if (event.type === "rfr") respond(event.terms, session.exchange.listings.get(event.terms.instrument));
    });
    for (const _ of sendSteps(run, pass)) {
      await sleep(1);
      if (mustStop()) break;
    }
    await registry.delete(session.key);
    return run.history;
  } finally {
    for (const receiver of receivers) receiver.close();
    // Wait for the door to close each socket. It does so after the last request, which needs the exchange still open.
    await Promise.all(sockets.map((socket) => socket.closed || new Promise((done) => socket.end().on("close", done))));
  }
}
