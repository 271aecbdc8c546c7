import { type Static, Type } from "@sinclair/typebox";
import { Input } from "./values.js";

/** Limits on the simulation. `docs/simulation.md` lists them, and a test checks that the two agree. */
export const SIMULATION_LIMITS = {
  slowestRate: 0.001,
  fastestRate: 1000,
  rivals: 50,
  /** Paired orders and rivals' responses together. */
  ordersPerSecond: 2000,
  /** Paired orders, responses and quotes in one advance of a manual clock. */
  commandsPerAdvance: 250_000,
  strategies: 500,
} as const;

export const DEFAULT_RIVALS = 2;

const auctionsPerSecond = Type.Number({
  minimum: 0,
  maximum: SIMULATION_LIMITS.fastestRate,
  description:
    "The mean rate of auctions, which start at uneven intervals. 0 stops the house firms and withdraws their quotes.",
});
const rivals = Type.Integer({
  minimum: 0,
  maximum: SIMULATION_LIMITS.rivals,
  description: `How many house firms compete as responders, whichever firm starts the auction. Default: ${DEFAULT_RIVALS}.`,
});

export const SimulationRequest = Input(
  { auctionsPerSecond, rivals: Type.Optional(rivals) },
  { title: "SimulationRequest", examples: [{ auctionsPerSecond: 1, rivals: 2 }] },
);
export type SimulationRequest = Static<typeof SimulationRequest>;

export const Simulation = Type.Object(
  {
    auctionsPerSecond,
    rivals,
    auctionsStarted: Type.Integer({
      description: "Auctions that the house has started since the session was created.",
    }),
    auctionsSkipped: Type.Integer({ description: "Auctions that were due when no instrument could take one." }),
  },
  { title: "Simulation", description: "What the house firms are doing." },
);
export type Simulation = Static<typeof Simulation>;
