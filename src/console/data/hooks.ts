// Hooks that read from the server, and that run a request for the user.
import { useEffect, useRef, useState } from "preact/hooks";
import { asFailure, call, type Failure } from "./api.js";

export interface Resource<Value> {
  /** The last successful reply. While a new path loads, this is still the old path's. */
  readonly value?: Value;
  readonly failure?: Failure;
  readonly loading?: boolean;
}

const RETRY_MS = 3000;
const WORTH_RETRYING: readonly Failure["code"][] = [
  "NO_REPLY",
  "RATE_LIMITED",
  "SERVICE_UNAVAILABLE",
  "STORAGE_UNAVAILABLE",
];
const PATH_GAP_MS = 100;

/**
 * Reads `path`, and reads it again whenever `version` changes. Requests go one at a time and at least `gapMs` apart,
 * however fast the market is.
 */
export function useResource<Value>(
  token: string | undefined,
  path: string | undefined,
  version: unknown,
  gapMs: number,
): Resource<Value> {
  const [resource, setResource] = useState<Resource<Value> & { source?: string }>({});
  const [readCount, setReadCount] = useState(0);
  const last = useRef({ source: "", version, at: Number.NEGATIVE_INFINITY, busy: false, retry: false }).current;
  const source = JSON.stringify([token, path]);

  useEffect(() => {
    const isNew = source !== last.source;
    if (path === undefined || last.busy || (!isNew && version === last.version && !last.retry)) return;
    const read = async (): Promise<void> => {
      Object.assign(last, { source, version, busy: true, retry: false });
      try {
        setResource({ source, value: await call<Value>(token, "GET", path) });
      } catch (error) {
        const failure = asFailure(error);
        last.retry = WORTH_RETRYING.includes(failure.code);
        setResource(({ value }) => ({ source, failure, value: isNew ? undefined : value }));
      }
      Object.assign(last, { busy: false, at: performance.now() });
      setReadCount((before) => before + 1);
    };
    const gap = isNew ? PATH_GAP_MS : Math.max(gapMs, last.retry ? RETRY_MS : 0);
    const timer = setTimeout(read, Math.max(0, last.at + gap - performance.now()));
    return () => clearTimeout(timer);
  }, [source, version, readCount]);

  if (path === undefined) return {};
  return resource.source === source ? resource : { value: resource.value, loading: true };
}

/**
 * A count that rises every `everyMs` while the page is visible. As the `version` of `useResource`, it makes that poll.
 */
export function usePollCount(everyMs: number): number {
  const [polls, setPolls] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || setPolls((before) => before + 1), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return polls;
}

/** Follows `value`, but changes at most once in `holdMs`. */
export function useThrottled<Value>(value: Value, holdMs: number): Value {
  const [held, setHeld] = useState({ value, at: Number.NEGATIVE_INFINITY });
  useEffect(() => {
    if (value === held.value) return;
    const wait = Math.max(0, held.at + holdMs - performance.now());
    const timer = setTimeout(() => setHeld({ value, at: performance.now() }), wait);
    return () => clearTimeout(timer);
  }, [value, held, holdMs]);
  return held.value;
}

export interface Action {
  readonly busy: boolean;
  readonly feedback: string | Failure | undefined;
  /** Does nothing while the last task is under way, so a double click sends one order. */
  run(task: () => Promise<unknown>): Promise<void>;
}

/** Runs a task for the user. The text that it returns, or its failure, becomes the `feedback`. */
export function useAction(): Action {
  const [feedback, setFeedback] = useState<Action["feedback"]>(undefined);
  const [busy, setBusy] = useState(false);
  const running = useRef(false);
  const run = async (task: () => Promise<unknown>): Promise<void> => {
    if (running.current) return;
    running.current = true;
    setBusy(true);
    setFeedback(undefined);
    try {
      const result = await task();
      if (typeof result === "string") setFeedback(result);
    } catch (error) {
      setFeedback(asFailure(error));
    }
    running.current = false;
    setBusy(false);
  };
  return { busy, feedback, run };
}
