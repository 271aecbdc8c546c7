import { Problem } from "../contract/problem.js";
import type { Caller } from "../sessions/caller.js";

/** A token bucket for each caller, holding one second's requests. A bucket is dropped when its session is evicted. */
export function rateLimiter(perSecond: number): (caller: Caller) => void {
  const buckets = new WeakMap<Caller, { left: number; at: number }>();
  return (caller) => {
    if (perSecond === 0) return;
    const now = performance.now();
    let bucket = buckets.get(caller);
    if (bucket === undefined) {
      bucket = { left: perSecond, at: now };
      buckets.set(caller, bucket);
    }
    bucket.left = Math.min(perSecond, bucket.left + ((now - bucket.at) * perSecond) / 1000);
    bucket.at = now;
    if (bucket.left < 1) {
      throw new Problem("RATE_LIMITED", `A token may make ${perSecond} requests a second.`, { retryAfterSeconds: 1 });
    }
    bucket.left -= 1;
  };
}
