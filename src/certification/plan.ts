import {
  type CertificationRequest,
  type CheckId,
  type Report,
  type SuiteId,
  WINDOW_MS,
} from "../contract/certification.js";
import type { ScenarioFile } from "../contract/certification-scenarios.js";
import { invalid } from "../contract/problem.js";
import { randomSeed } from "../sessions/settings.js";
import { readScenarios } from "./scenarios/read.js";
import { SUITES } from "./suites/catalog.js";

/** A request with its defaults filled in and its seed drawn. It is stored. */
export interface Settled {
  readonly firm: string;
  readonly seed: number;
  readonly budgetMs: number;
  readonly source: { readonly suite: SuiteId } | { readonly scenarios: object | string };
}

/** What a run plays, and what it is graded on. */
export interface Plan extends Omit<Settled, "source"> {
  readonly suite: Report["suite"];
  readonly file: ScenarioFile;
  readonly checks: readonly CheckId[];
}

export function settle({ suite, scenarios, firm, seed, budgetMs }: CertificationRequest): Settled {
  if (suite !== undefined && scenarios !== undefined)
    throw invalid("/scenarios", "are played in place of a suite, so give one or the other");
  return {
    firm: firm ?? "FIRM",
    seed: seed ?? randomSeed(),
    budgetMs: budgetMs ?? WINDOW_MS.min,
    source: scenarios === undefined ? { suite: suite ?? "responder" } : { scenarios },
  };
}

export function makePlan({ source, ...settings }: Settled): Plan {
  if ("scenarios" in source) return { ...settings, suite: "custom", ...readScenarios(source.scenarios) };
  const { build, checks } = SUITES[source.suite];
  return { ...settings, suite: source.suite, file: build(settings.seed), checks };
}
