import type { FaultKind } from "../contract/certification-scenarios.js";

/** Over FIX, these close the firm's connection. */
export function dropsFixConnection(kind: FaultKind): boolean {
  return kind === "outage" || kind === "lostAnswer";
}

/** These keep the stream from the firm until it connects again. */
export function isStreamFault(kind: FaultKind | undefined): boolean {
  return kind === "outage" || kind === "silence";
}
