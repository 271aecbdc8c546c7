import type { Report } from "../../contract/certification.js";
import type { Micros } from "../../engine/market/units.js";
import type { Ending, History } from "../history.js";
import { withEarlierFailures } from "../last-round.js";
import { buildReport } from "./report.js";

/** A run's reports as graded between two scenarios. */
export interface Checkpoint {
  /** The report to fall back on if the run is cut off. */
  readonly report: Report;
  /** The report that the firm is shown while grading afresh would delay an auction. */
  readonly shown: Report | undefined;
}

/** If `earlier` is given, `history` covers only the last round, and the failures in `earlier` are carried forward. */
export function gradeCheckpoint(history: History, at: Micros, isShown: boolean, earlier?: Checkpoint): Checkpoint {
  const reportWith = (ending: Ending | null, before: Report | undefined): Report => {
    const report = buildReport({ ...history, ending });
    return before ? withEarlierFailures(report, before, history.round) : report;
  };
  const report = reportWith({ at, reason: "cutOff", detail: "" }, earlier?.report);
  return { report, shown: isShown ? reportWith(null, earlier?.shown) : undefined };
}
