// Validates a run's options, and fills in their defaults. `Options` is stored, so its keys must not change.
import { Decimal } from "decimal.js";
import { type CheckId, DEFAULT_WINDOW_MS, type SuiteId, type Window } from "../contract/certification.js";
import { type CertificationRequest, OPTION_LIMITS, type RegradeRequest } from "../contract/certification-request.js";
import { parsePrice } from "../contract/parse.js";
import { invalid, quoted } from "../contract/problem.js";
import { type Cents, formatPrice } from "../engine/market/units.js";

const DEFAULT_ANSWER_EDGE: Cents = 10;
const DEFAULT_MIN_EDGE: Cents = -2;
const DEFAULT_POSITION_LIMIT = 500;
const FEE = /^[+-]?(\d{1,3}(\.\d{0,4}0{0,40})?|\.\d{1,4}0{0,40})$/;
const MARKET_MAKER_OPTIONS = ["answerEdge", "minEdge", "maxPosition"] as const;

export interface Options {
  readonly window: Window;
  readonly budgetMs: number;
  readonly answerEdge: Cents;
  /** `minEdge` and `maxPosition` are null unless they were given, because giving either changes the run's checks. */
  readonly minEdge: Cents | null;
  readonly maxPosition: number | null;
  /** Dollars per contract, as a decimal string. */
  readonly fee: string;
  readonly require: readonly CheckId[];
  /** The ids of the scenarios to play. Empty means all of them. */
  readonly only: readonly string[];
  readonly rounds: number;
  /** The run is over FIX and the feed. */
  readonly pillar?: true;
}

export function minEdgeOf({ minEdge }: Options): Cents {
  return minEdge ?? DEFAULT_MIN_EDGE;
}

export function positionLimitOf({ maxPosition }: Options): number {
  return maxPosition ?? DEFAULT_POSITION_LIMIT;
}

export function isChosen({ only }: Options, id: string): boolean {
  return only.length === 0 || only.includes(id);
}

export function isMarketMaking(suite: SuiteId | null): boolean {
  return suite === "market-maker" || suite === "complex-market-maker";
}

/** Formats with two decimals, or with more if the amount has more. */
export function formatDollars(dollars: Decimal): string {
  return dollars.isZero() ? "0.00" : dollars.toFixed(Math.max(2, dollars.decimalPlaces()));
}

function parseFee(sent: string | number): string {
  const text = String(sent).trim();
  if (FEE.test(text) && new Decimal(text).abs().lte(OPTION_LIMITS.feeDollars)) return formatDollars(new Decimal(text));
  const limits = `with at most four decimals and within ±${OPTION_LIMITS.feeDollars}`;
  throw invalid("/fee", `must be dollars a contract, such as "0.50", ${limits}, not ${quoted(sent)}`);
}

function parseEdge(sent: string | number, path: string): Cents {
  const edge = parsePrice(sent, path);
  if (Math.abs(edge) <= OPTION_LIMITS.edgeCents) return edge;
  throw invalid(path, `must be in dollars, within ±${formatPrice(OPTION_LIMITS.edgeCents)}, not ${quoted(sent)}`);
}

/** Applies the request's changes to the options that affect only grading: the budget, the fee and `require`. */
export function regraded(options: Options, { budgetMs = options.budgetMs, fee, require }: RegradeRequest): Options {
  const ceiling = options.window.min;
  if (budgetMs > ceiling)
    throw invalid("/budgetMs", `must be from 1 to ${ceiling}, which is the shortest window, not ${budgetMs}`);
  return {
    ...options,
    budgetMs,
    fee: fee === undefined ? options.fee : parseFee(fee),
    require: [...new Set(require ?? options.require)],
  };
}

/** Throws INVALID_REQUEST for a bad option. `checkOptionsFitSuite` makes the checks that depend on the suite. */
export function readOptions(request: CertificationRequest): Options {
  const { window = DEFAULT_WINDOW_MS, answerEdge, minEdge, maxPosition = null, only = [], rounds = 1 } = request;
  if (window.min > window.max)
    throw invalid("/window", `must have the shorter end first, but ${window.min} is above ${window.max}`);
  const options: Options = {
    window,
    budgetMs: window.min,
    answerEdge: answerEdge === undefined ? DEFAULT_ANSWER_EDGE : parseEdge(answerEdge, "/answerEdge"),
    minEdge: minEdge === undefined ? null : parseEdge(minEdge, "/minEdge"),
    maxPosition,
    fee: "0.00",
    require: [],
    only: [...new Set(only)],
    rounds,
    ...(request.pillar && { pillar: true }),
  };
  const floor = Math.max(0, minEdgeOf(options));
  if (options.answerEdge <= floor) {
    const named = floor === 0 ? "zero" : `the least edge allowed, ${formatPrice(floor)}`;
    throw invalid(
      "/answerEdge",
      `must be above ${named}, but is ${formatPrice(options.answerEdge)}${answerEdge === undefined ? " by default" : ""}`,
    );
  }
  return regraded(options, request);
}

/** Throws for a market maker's option in any other suite. It would do nothing, yet a pass would seem to cover it. */
export function checkOptionsFitSuite(request: CertificationRequest, gradedAs: SuiteId | null): void {
  const given = MARKET_MAKER_OPTIONS.find((name) => request[name] !== undefined);
  if (given === undefined || isMarketMaking(gradedAs)) return;
  const suites =
    "the suites market-maker and complex-market-maker, and with a scenario file whose suite is one of them";
  throw invalid(`/${given}`, `goes only with ${suites}`);
}
