// A private in-memory session on a manual clock, for rehearsing scenario files and for the reference program.

import { YieldQueue } from "../common/pacer.js";
import type { Window } from "../contract/certification.js";
import {
  AFTER_FAULT,
  type Scenario,
  type ScenarioFile,
  type ScenarioStep,
} from "../contract/certification-scenarios.js";
import { LIMITS } from "../contract/limits.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import { openSession } from "../gateway/create-session.js";
import { Registry } from "../sessions/registry.js";
import type { Session } from "../sessions/session.js";
import { IN_MEMORY, openForWriting } from "../store/database-file.js";
import { Store } from "../store/store.js";
import { EventRecorder } from "./event-recorder.js";
import type { History } from "./history.js";
import { defineStrategies } from "./house-steps.js";

/** Returns a scenario's steps in time order, with each one's offset, assuming that the firm acts at once. */
export function timetable({ steps }: Pick<Scenario, "steps">): { ms: number; step: ScenarioStep; index: number }[] {
  const anchors = new Map<string | undefined, number>();
  const timed = steps.map((step, index) => {
    const ms = (anchors.get(step.after) ?? 0) + (step.atMs ?? 0);
    if (step.name !== undefined) anchors.set(step.name, ms);
    if (step.fault) anchors.set(AFTER_FAULT, ms);
    return { ms, step, index };
  });
  return timed.sort((first, second) => first.ms - second.ms);
}

export interface PrivateSession {
  readonly session: Session;
  close(): void;
}

/** Lists the file's instruments, and records all that follows in `history`. Throws a Problem for a bad listing. */
export function openPrivately(
  file: Pick<ScenarioFile, "series" | "strategies">,
  history: History,
  windowMs: Window,
): PrivateSession {
  const store = new Store(openForWriting(IN_MEMORY));
  const telemetry = { timerFired: (): void => {}, error: (): void => {} };
  const registry = new Registry(
    { store, limits: LIMITS, node: undefined, telemetry, yields: new YieldQueue() },
    [],
    60_000,
  );
  let opened: Session | undefined;
  const close = (): void => {
    opened?.retire(CLOSE_CODES.sessionDeleted, "The private session is over.");
    registry.close();
    store.close();
  };
  try {
    const { firm, seed } = history.setup;
    const { session } = openSession(registry, { clock: "manual", seed, windowMs, firms: [firm], series: file.series });
    opened = session;
    // No request ever reaches this session, so without a hold it would be evicted as idle.
    session.hold();
    defineStrategies(session, file);
    const recorder = new EventRecorder(session, history);
    recorder.begin();
    session.publisher.signals.on("executed", (changes) => recorder.executed(changes));
    return { session, close };
  } catch (error) {
    close();
    throw error;
  }
}
