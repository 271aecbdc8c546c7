// Node.js compiles code only when it first runs, and optimises it only after it has run often, so a process's first
// auctions take many times as long as its later ones. A warm-up is a hidden certification, played before the real one.
import { setTimeout as sleep } from "node:timers/promises";
import type { WarmUp } from "../certification/certifier.js";
import type { Setup } from "../certification/history.js";
import { DEFAULT_SUITE } from "../contract/certification.js";
import { fastForward, type PrivateExchange } from "./fast-forward.js";

/** A run with fewer auctions than a burst needs its code only compiled. That short warm-up fits within its lead-in. */
const BURST_AUCTIONS = 50;
const SHORT = { passes: 1, maxAuctions: 1 } as const;
const FULL = { passes: 3, maxAuctions: Number.POSITIVE_INFINITY } as const;
/** On a slow machine, a warm-up is cut off after this long. */
const MAX_WARM_UP_MS = 4000;
/** Lets the reply to the request that created the run go out first. */
const START_AFTER_MS = 10;

/** The passes played so far, by door. It is per process, because a process's servers share their compiled code. */
const played = { json: 0, pillar: 0 };

export class WarmUps implements WarmUp {
  private unfinished = 0;
  private last = Promise.resolve();
  private isStopped = false;

  /** `isLive` returns true while the server has live auctions. A warm-up would delay them, so it then stops. */
  constructor(
    private readonly openPrivately: (withFix: boolean) => Promise<PrivateExchange>,
    private readonly isLive: () => boolean,
    private readonly logError: (error: unknown, message: string) => void,
  ) {}

  get isRunning(): boolean {
    return this.unfinished > 0;
  }

  start(setup: Setup): void {
    if (this.lengthFor(setup) === undefined) return;
    this.unfinished += 1;
    this.last = this.last
      .then(() => sleep(START_AFTER_MS))
      .then(() => this.play(setup))
      .catch((error: unknown) => {
        // A server that is stopping closes the warm-up's connections too, which is no fault.
        if (!this.isStopped) this.logError(error, "Could not warm up, so the first auctions may be slow");
      })
      .finally(() => this.unfinished--);
  }

  stop(): Promise<void> {
    this.isStopped = true;
    return this.last;
  }

  private get givesWay(): boolean {
    return this.isStopped || this.isLive();
  }

  /** The warm-up that this run needs. Undefined if the process is already warm enough. */
  private lengthFor({ options, planned }: Setup): typeof SHORT | typeof FULL | undefined {
    const length = planned < BURST_AUCTIONS ? SHORT : FULL;
    return played[options.pillar ? "pillar" : "json"] < length.passes ? length : undefined;
  }

  private async play(setup: Setup): Promise<void> {
    const length = this.lengthFor(setup);
    if (length === undefined || this.givesWay) return;
    const isPillar = setup.options.pillar ?? false;
    // A broker's suite allows 2 s for each pair and grades no response, so the default suite is played in its place.
    const suite = setup.gradedAs === null || setup.gradedAs === "initiator" ? DEFAULT_SUITE : setup.gradedAs;
    const giveUpAt = performance.now() + MAX_WARM_UP_MS;
    const mustStop = (): boolean => this.givesWay || performance.now() >= giveUpAt;
    const exchange = await this.openPrivately(isPillar);
    try {
      // Each pass has its own session, so that no code is optimised for one session's objects.
      for (let number = 1; number <= length.passes && !mustStop(); number++)
        await fastForward(exchange, { suite, isPillar, number, maxAuctions: length.maxAuctions }, mustStop);
      if (!this.givesWay) played[isPillar ? "pillar" : "json"] = length.passes;
    } finally {
      await exchange.close();
    }
  }
}
