import type { FaultKind } from "../contract/certification-scenarios.js";

/** True for the faults that close the firm's connection in a run over FIX. */
export function dropsFixConnection(kind: FaultKind): boolean {
  return kind === "outage" || kind === "lostAnswer";
}

/** True for the faults that cut the firm off from the stream until it reconnects. */
export function isStreamFault(kind: FaultKind | undefined): boolean {
  return kind === "outage" || kind === "silence";
}
