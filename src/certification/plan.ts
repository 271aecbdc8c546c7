import { readChain } from "../chain-file/read.js";
import {
  type CertificationRequest,
  type ChainReport,
  type CheckId,
  DEFAULT_SUITE,
  type Report,
  type SuiteId,
  WINDOW_MS,
} from "../contract/certification.js";
import type { ScenarioFile } from "../contract/certification-scenarios.js";
import { invalid, Problem } from "../contract/problem.js";
import type { TurnQueue } from "../pacer.js";
import { randomSeed } from "../sessions/settings.js";
import { readScenarios } from "./scenarios/read.js";
import { SUITES } from "./suites/catalog.js";
import { buildOnChain } from "./suites/chain-markets.js";
import { buildInvented } from "./suites/worlds.js";

/** A request with its defaults filled in and its seed drawn. It is stored, and so holds no more of a chain than it plays. */
export interface Settled {
  readonly firm: string;
  readonly seed: number;
  readonly budgetMs: number;
  readonly source:
    | { readonly suite: SuiteId; readonly file?: ScenarioFile; readonly chain?: ChainReport }
    | { readonly scenarios: object | string };
}

/** What a run plays, and what it is graded on. */
export interface Plan extends Omit<Settled, "source"> {
  readonly suite: Report["suite"];
  readonly file: ScenarioFile;
  readonly checks: readonly CheckId[];
  readonly chain?: ChainReport | undefined;
}

async function onChain(suite: SuiteId, seed: number, base64: string, turns: TurnQueue): Promise<Settled["source"]> {
  if (/[^\w+/=\s-]/.test(base64)) throw invalid("/chain", "must be the file in base64, and not its text or its name");
  const chain = await readChain(Buffer.from(base64, "base64"), { turns }).catch((error: unknown) => {
    if (!(error instanceof Problem) || error.code !== "INVALID_REQUEST") throw error;
    throw new Problem(error.code, error.message, { errors: [{ path: "/chain", message: error.message }] });
  });
  return { suite, ...buildOnChain(SUITES[suite].build, seed, chain) };
}

export async function settle(request: CertificationRequest, turns: TurnQueue): Promise<Settled> {
  const {
    suite = DEFAULT_SUITE,
    scenarios,
    chain,
    firm = "FIRM",
    seed = randomSeed(),
    budgetMs = WINDOW_MS.min,
  } = request;
  const settings = { firm, seed, budgetMs };
  if (scenarios === undefined)
    return { ...settings, source: chain === undefined ? { suite } : await onChain(suite, seed, chain, turns) };
  if (request.suite !== undefined)
    throw invalid("/scenarios", "are played in place of a suite, so give one or the other");
  if (chain !== undefined) throw invalid("/chain", "goes with a suite; a scenario file lists its own series");
  return { ...settings, source: { scenarios } };
}

/** A `stored` request was accepted once, perhaps by an earlier version, and is not held to later checks. */
export function makePlan({ source, ...settings }: Settled, age: "new" | "stored"): Plan {
  if ("scenarios" in source) return { ...settings, suite: "custom", ...readScenarios(source.scenarios, age) };
  const { suite, file, chain } = source;
  const { build, checks } = SUITES[suite];
  return { ...settings, suite, file: file ?? buildInvented(build, settings.seed), checks, chain };
}
