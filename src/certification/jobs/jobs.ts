// A certification's slow jobs. Each takes and returns plain data, so it can run on the main thread or on the worker.
import { gunzipSync, gzipSync } from "node:zlib";
import { YieldQueue } from "../../common/pacer.js";
import type { Report } from "../../contract/certification.js";
import type { CertificationRequest, RegradeRequest } from "../../contract/certification-request.js";
import type { Scenario, ScenarioFile } from "../../contract/certification-scenarios.js";
import { present } from "../../engine/assert.js";
import { checkRequired } from "../coverage.js";
import { gradeCheckpoint } from "../grading/checkpoint.js";
import { buildReport } from "../grading/report.js";
import type { History, TradingRecord } from "../history.js";
import { regraded } from "../options.js";
import { type PreparedScenarios, type ResolvedRequest, resolveRequest } from "../plan.js";
import { Reference, type ReferenceStart } from "../reference.js";

/** A finished run, as it is stored. */
export interface Conclusion {
  readonly report: Report;
  /**
   * The history as gzipped JSON, or the error if packing failed: a history too long for a string must not cost the firm
   * its report. Undefined for a run that was cut off.
   */
  readonly packed: Uint8Array | Error | undefined;
}

const references = new Map<number, Reference>();

function pack(history: History): Conclusion["packed"] {
  try {
    return gzipSync(JSON.stringify(history), { level: 1 });
  } catch (error) {
    return error as Error;
  }
}

export const JOBS = {
  async resolveRequest(
    request: CertificationRequest,
  ): Promise<{ resolved: ResolvedRequest; prepared: PreparedScenarios }> {
    const { resolved, prepared } = await resolveRequest(request, new YieldQueue());
    return { resolved, prepared };
  },

  checkpoint: gradeCheckpoint,

  conclude: (history: History): Conclusion => ({ report: buildReport(history), packed: pack(history) }),

  regrade(packed: Uint8Array, request: RegradeRequest): Report {
    const history: History = JSON.parse(gunzipSync(packed).toString());
    const setup = { ...history.setup, options: regraded(history.setup.options, request) };
    checkRequired(setup);
    return buildReport({ ...history, setup });
  },

  /** Plays one scenario of the reference program. `start` is given only with a round's first scenario. */
  playReference(id: number, scenario: Scenario, start?: [ScenarioFile, ReferenceStart]): TradingRecord {
    if (start) references.set(id, new Reference(...start));
    const reference = present(references.get(id), "the round's reference");
    for (const _ of reference.play(scenario));
    return reference.trading;
  },

  closeReference(id: number): void {
    references.get(id)?.close();
    references.delete(id);
  },
};

export type JobName = keyof typeof JOBS;
export type ArgsOf<Name extends JobName> = Parameters<(typeof JOBS)[Name]>;
export type ResultOf<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

export function runJob<Name extends JobName>(name: Name, args: ArgsOf<Name>): ReturnType<(typeof JOBS)[Name]> {
  return (JOBS[name] as (...args: unknown[]) => ReturnType<(typeof JOBS)[Name]>)(...args);
}
