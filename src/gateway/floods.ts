// Another firm's RFR waits for a commit, and a commit holds two turns' requests. So smaller turns keep others punctual,
// at the price of more syncs to disk, which is paid only while there is a flood and someone to be punctual for.

/** A caller floods once it is this many requests ahead of `STEADY_PER_SECOND`. A burst of RFRs needs fewer. */
export const FLOOD_REQUESTS = 128;
const STEADY_PER_SECOND = 100;
/** How long after a firm's request it counts as trading. */
export const TRADING_MS = 5000;

/** One object for each caller, with no firm for an operator. */
export interface Sender {
  readonly session: { readonly settings: { readonly clock: "realtime" | "manual" } };
  readonly firm: string | null;
}

interface Usage {
  ahead: number;
  at: number;
}

export class Floods {
  private readonly usages = new WeakMap<Sender, Usage>();
  /** The two firms that have sent last in real time, the latest first. */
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
    // On a manual clock, no wait changes a stamp.
    const isTimed = sender.firm !== null && sender.session.settings.clock === "realtime";
    if (isTimed && this.latest[0] !== usage) this.latest = [usage, ...this.latest.slice(0, 1)];
  }

  /** True if it floods while another firm, in any session, is trading in real time. */
  mustYield(sender: Sender): boolean {
    const usage = this.usages.get(sender);
    if (usage === undefined || usage.ahead <= FLOOD_REQUESTS) return false;
    return this.latest.some((other) => other !== usage && usage.at - other.at < TRADING_MS);
  }
}
