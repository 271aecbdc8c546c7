// Detects a caller that floods the server. Another firm's RFR is not sent until the commit that it shares with the
// flood's requests, so the flood gets smaller turns. That costs more fsyncs, and lasts only while others trade.

/** A caller floods once it is this many requests ahead of `STEADY_PER_SECOND`. Answering a burst takes fewer. */
export const FLOOD_REQUESTS = 128;
const STEADY_PER_SECOND = 100;
/** A firm counts as trading for this long after its last request. */
export const TRADING_MS = 5000;

/** A caller. The same object must be used for all of its requests. An operator has a null `firm`. */
export interface Sender {
  readonly session: { readonly settings: { readonly clock: "realtime" | "manual" } };
  readonly firm: string | null;
}

interface Usage {
  /** A leaky bucket: how many requests the caller was ahead of the steady rate, at the time `at`. */
  ahead: number;
  at: number;
}

export class Floods {
  private readonly usages = new WeakMap<Sender, Usage>();
  /** The last two firms that sent a request to a real-time session, the latest first. */
  private latest: readonly Usage[] = [];

  constructor(private readonly now: () => number = () => performance.now()) {}

  count(sender: Sender): void {
    const now = this.now();
    let usage = this.usages.get(sender);
    if (usage === undefined) {
      usage = { ahead: 0, at: now };
      this.usages.set(sender, usage);
    }
    const left = usage.ahead - ((now - usage.at) * STEADY_PER_SECOND) / 1000;
    usage.ahead = Math.min(2 * FLOOD_REQUESTS, Math.max(0, left) + 1);
    usage.at = now;
    // On a manual clock a wait changes no timestamp, so a flood does such a firm no harm.
    const isTimed = sender.firm !== null && sender.session.settings.clock === "realtime";
    if (isTimed && this.latest[0] !== usage) this.latest = [usage, ...this.latest.slice(0, 1)];
  }

  /** True if the sender floods while another firm, in any session, is trading in real time. */
  getsSmallerTurns(sender: Sender): boolean {
    const usage = this.usages.get(sender);
    if (usage === undefined || usage.ahead <= FLOOD_REQUESTS) return false;
    return this.latest.some((other) => other !== usage && usage.at - other.at < TRADING_MS);
  }
}
