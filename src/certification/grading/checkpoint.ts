import type { Report } from "../../contract/certification.js";
import type { Micros } from "../../engine/market/units.js";
import type { Ending, History } from "../history.js";
import { withEarlierFailures } from "../last-round.js";
import { buildReport } from "./report.js";

/** A run as it stood between two scenarios. */
export interface Checkpoint {
  /** The report that stands if the run is cut off. */
  readonly report: Report;
  /** What the firm is shown while the run cannot be graded afresh. */
  readonly shown: Report | undefined;
}

/** With `earlier`, the history is that of its last round alone. */
export function gradeCheckpoint(history: History, at: Micros, isShown: boolean, earlier?: Checkpoint): Checkpoint {
  const graded = (ending: Ending | null, before: Report | undefined): Report => {
    const report = buildReport({ ...history, ending });
    return before ? withEarlierFailures(report, before, history.round) : report;
  };
  const report = graded({ at, reason: "cutOff", detail: "" }, earlier?.report);
  return { report, shown: isShown ? graded(null, earlier?.shown) : undefined };
}
