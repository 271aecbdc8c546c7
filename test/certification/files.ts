// Small scenario files.
import { A, pair, quote } from "../support/sandbox.js";

export const series = [{ symbol: A, ticks: "allPenny", awayQuote: quote("1.00", "1.20") }];

/** One scenario for each list of steps. */
export const fileOf = (...scenarios: object[][]) => ({
  series,
  scenarios: scenarios.map((steps, index) => ({ id: `s${index + 1}`, steps })),
});

/** Buy 100 at 1.20, with the rest of a step. */
export const auction = (more = {}) => ({ auction: pair({ contra: { guarantee: "autoMatch" } }), ...more });
