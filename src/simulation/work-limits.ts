// The limits on how much work a user may ask of the simulation.
import { invalid, Problem } from "../contract/problem.js";
import { SIMULATION_LIMITS, type SimulationRequest } from "../contract/simulation.js";

export type Pace = Required<SimulationRequest>;

/** Each round of quotes updates this many series, however many the session has. */
export const QUOTE_ROUND = { everyMs: 250, series: 4 } as const;

function ordersPerSecond({ auctionsPerSecond, rivals }: Pace): number {
  return auctionsPerSecond * (1 + rivals);
}

export function checkPace(pace: Pace): void {
  const { slowestRate, ordersPerSecond: limit } = SIMULATION_LIMITS;
  const { auctionsPerSecond, rivals } = pace;
  if (auctionsPerSecond > 0 && auctionsPerSecond < slowestRate) {
    throw invalid("/auctionsPerSecond", `must be 0 or at least ${slowestRate}, not ${auctionsPerSecond}`);
  }
  if (ordersPerSecond(pace) <= limit) return;
  throw invalid(
    "/auctionsPerSecond",
    `must be at most ${Math.floor(limit / (1 + rivals))} with ${rivals} rivals, not ${auctionsPerSecond}: the house sends at most ${limit} pairs and responses a second`,
  );
}

/** Throws if advancing a manual clock by `ms` at this pace would take too many commands. */
export function checkAdvanceWork(pace: Pace, ms: number): void {
  if (pace.auctionsPerSecond === 0) return;
  const commandsPerMs = ordersPerSecond(pace) / 1000 + QUOTE_ROUND.series / QUOTE_ROUND.everyMs;
  const maxMs = Math.floor(SIMULATION_LIMITS.commandsPerAdvance / commandsPerMs);
  if (ms <= maxMs) return;
  throw new Problem(
    "LIMIT_EXCEEDED",
    `With ${pace.auctionsPerSecond} auctions a second and ${pace.rivals} rivals, one advance may cover ${maxMs} ms, not ${ms}. Advance in smaller steps, or slow the simulation down.`,
  );
}
