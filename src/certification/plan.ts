// Turns a certification request into a plan: the scenarios that its run plays, and the checks that grade it.
import { randomInt } from "node:crypto";
import { readChain } from "../chain-file/read.js";
import type { Dice } from "../common/dice.js";
import type { YieldQueue } from "../common/pacer.js";
import { type ChainReport, DEFAULT_SUITE, type SuiteId } from "../contract/certification.js";
import type { CertificationRequest } from "../contract/certification-request.js";
import type { Scenario, ScenarioFile } from "../contract/certification-scenarios.js";
import type { FeedSetting } from "../contract/feed.js";
import { invalid, Problem, quoted } from "../contract/problem.js";
import { checkRequired, checksFor, type Feature, isTestedWith } from "./coverage.js";
import type { Setup } from "./history.js";
import { checkOptionsFitSuite, isChosen, type Options, readOptions } from "./options.js";
import { checkChannels } from "./pillar/channels.js";
import { type CheckedScenarios, type RequestAge, readScenarios } from "./scenarios/read.js";
import { isGraded } from "./scenarios/references.js";
import { reopening } from "./scenarios/rehearsal.js";
import { SUITES, scenariosIn } from "./suites/catalog.js";
import { buildOnChain } from "./suites/chain-markets.js";
import type { SuiteListing } from "./suites/market-lister.js";
import { type BuiltRound, buildInvented, buildLaterRound } from "./suites/rounds.js";
import type { Script } from "./suites/script.js";
import { hashedDice, MIN_LONG_SEED, shortSeedDice } from "./suites/seeded-dice.js";

/**
 * A request with its defaults filled in and its seed drawn. It is stored as JSON, so its keys must not change, and it
 * keeps only the part of an option chain that the run plays.
 */
export interface ResolvedRequest extends Pick<Setup, "firm" | "seed" | "label" | "command"> {
  /** A request that was stored before format 6 has this budget, and no `options`. */
  readonly budgetMs: number;
  readonly options?: Options;
  /** Only for a run over FIX and the feed. */
  readonly feed?: FeedSetting | undefined;
  readonly source:
    | {
        readonly suite: SuiteId;
        /**
         * `file`, `listing` and `chain` are set for a run on an option chain. Before format 6, `file` had no `opening`:
         * those steps were in its first scenario.
         */
        readonly file?: ScenarioFile & Partial<Script>;
        readonly listing?: SuiteListing;
        readonly chain?: ChainReport;
      }
    | { readonly scenarios: object | string };
}

export interface Plan {
  readonly setup: Setup;
  readonly feed: FeedSetting | undefined;
  readonly first: Script;
  /** Returns the script of a later round. Call it for each round in order, with the firm's positions by series. */
  next(round: number, positions: ReadonlyMap<string, number>): Script;
}

/** The result of the slow part of planning, as plain data: a rehearsed scenario file, or a built suite. */
export type PreparedScenarios = CheckedScenarios | (Pick<BuiltRound, "script"> & Partial<BuiltRound>);

type SuiteSource = Extract<ResolvedRequest["source"], { suite: SuiteId }>;

interface ScenarioSource extends Pick<Plan, "first" | "next">, Pick<Setup, "suite" | "gradedAs" | "chain"> {
  readonly features: readonly Feature[];
}

/** Draws a seed of at least `MIN_LONG_SEED`, so that the run uses hashed dice, which a program cannot predict. */
function drawSeed(): number {
  return MIN_LONG_SEED * randomInt(1, 2 ** 53 / MIN_LONG_SEED) + randomInt(MIN_LONG_SEED - 1);
}

function firstDice(suite: SuiteId, { seed, options }: Pick<ResolvedRequest, "seed" | "options">): Dice {
  const isShort = SUITES[suite].takesShortSeeds && (seed < MIN_LONG_SEED || options === undefined);
  return isShort ? shortSeedDice(seed) : hashedDice(seed, 1);
}

function optionsOf({ options, budgetMs }: ResolvedRequest): Options {
  return options ?? readOptions({ budgetMs });
}

export function prepare(resolved: ResolvedRequest, age: RequestAge): PreparedScenarios {
  const { source } = resolved;
  if ("scenarios" in source) return readScenarios(source.scenarios, optionsOf(resolved), age);
  const { suite, file, listing } = source;
  if (file) return { script: { opening: [], ...file }, listing };
  return buildInvented(SUITES[suite].build, firstDice(suite, resolved), optionsOf(resolved));
}

function fromSuite(
  resolved: ResolvedRequest,
  built: Exclude<PreparedScenarios, CheckedScenarios>,
  options: Options,
): ScenarioSource {
  const { suite, chain } = resolved.source as SuiteSource;
  const { build } = SUITES[suite];
  const scenarios = scenariosIn(suite, options.pillar ?? false);
  let last = built.listing;
  return {
    suite,
    gradedAs: suite,
    chain,
    first: built.script,
    features: Object.entries(scenarios).flatMap(([id, { features }]) => (isChosen(options, id) ? features : [])),
    next(round, positions) {
      if (!built.listing || !last) throw new Error("A run of several rounds has its listing");
      const again = buildLaterRound(
        build,
        hashedDice(resolved.seed, round),
        { options, positions },
        built.listing,
        last,
      );
      last = again.listing;
      return again.script;
    },
  };
}

function fromFile({ file, features }: CheckedScenarios): ScenarioSource {
  const next = (): Script => ({ ...file, opening: reopening(file) });
  return { suite: "custom", gradedAs: file.suite ?? null, features, first: { ...file, opening: [] }, next };
}

export function makePlan(resolved: ResolvedRequest, prepared: PreparedScenarios = prepare(resolved, "stored")): Plan {
  const { firm, seed, label, command, feed } = resolved;
  const options = optionsOf(resolved);
  const { features, first, next, ...named } =
    "file" in prepared ? fromFile(prepared) : fromSuite(resolved, prepared, options);
  const ids = first.scenarios.map(({ id }) => id);
  const unknown = options.only.find((id) => !ids.includes(id));
  if (unknown !== undefined)
    throw invalid("/only", `names ${quoted(unknown)}, but the scenarios are ${ids.map(quoted).join(", ")}`);
  const chosen = ({ scenarios }: Script): Scenario[] => scenarios.filter(({ id }) => isChosen(options, id));
  const trimmed = (script: Script): Script => ({ ...script, scenarios: chosen(script) });
  const setup: Setup = {
    ...named,
    firm,
    seed,
    label,
    command,
    options,
    checks: checksFor(features, named.gradedAs, options.pillar ?? false).filter((id) => isTestedWith(options, id)),
    scenarios: chosen(first).map(({ id, description = "" }) => ({ id, description })),
    leftOut: ids.filter((id) => !isChosen(options, id)),
    planned: options.rounds * chosen(first).flatMap(({ steps }) => steps.filter(isGraded)).length,
  };
  if (setup.planned === 0) throw invalid("/only", "leaves no auction or instruct step, so there is nothing to grade");
  checkRequired(setup);
  return { setup, feed, first: trimmed(first), next: (round, positions) => trimmed(next(round, positions)) };
}

async function sourceOf(
  request: CertificationRequest,
  settings: { readonly seed: number; readonly options: Options },
  yields: YieldQueue,
): Promise<ResolvedRequest["source"]> {
  const { suite = DEFAULT_SUITE, scenarios, chain: base64 } = request;
  if (scenarios !== undefined) {
    if (request.suite !== undefined)
      throw invalid("/scenarios", "are played in place of a suite, so give one or the other");
    if (base64 !== undefined) throw invalid("/chain", "goes with a suite; a scenario file lists its own series");
    return { scenarios };
  }
  if (base64 === undefined) return { suite };
  if (/[^\w+/=\s-]/.test(base64)) throw invalid("/chain", "must be the file in base64, and not its text or its name");
  const chain = await readChain(Buffer.from(base64, "base64"), { yields }).catch((error: unknown) => {
    if (!(error instanceof Problem) || error.code !== "INVALID_REQUEST") throw error;
    throw new Problem(error.code, error.message, { errors: [{ path: "/chain", message: error.message }] });
  });
  const { script, ...rest } = buildOnChain(SUITES[suite].build, firstDice(suite, settings), settings.options, chain);
  return { suite, file: script, ...rest };
}

/** Throws INVALID_REQUEST for a request that cannot be played. */
export async function resolveRequest(
  request: CertificationRequest,
  yields: YieldQueue,
): Promise<{ resolved: ResolvedRequest; prepared: PreparedScenarios; plan: Plan }> {
  const { firm = "FIRM", seed = drawSeed(), label, command } = request;
  const options = readOptions(request);
  const source = await sourceOf(request, { seed, options }, yields);
  const resolved = {
    firm,
    seed,
    label,
    command,
    budgetMs: options.budgetMs,
    options,
    feed: request.pillar?.feed,
    source,
  };
  const prepared = prepare(resolved, "new");
  const plan = makePlan(resolved, prepared);
  checkOptionsFitSuite(request, plan.setup.gradedAs);
  if (plan.feed) checkChannels(plan.feed, plan);
  // A scenario file is stored as its parsed value, so that its text need not be parsed again.
  return {
    resolved: "file" in prepared ? { ...resolved, source: { scenarios: prepared.file } } : resolved,
    prepared,
    plan,
  };
}
