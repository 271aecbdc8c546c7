// A whole certification on the manual clock. The program's requests go through the real routes and gateway, and time
// moves only when it has nothing left to do, so a run is exact however busy the machine is.
import { setImmediate as turn } from "node:timers/promises";
import { afterAll } from "vitest";
import type { Run } from "../../src/certification/run.js";
import { subscribe } from "../../src/gateway/streams.js";
import { type Server, startServer } from "../../src/server.js";

export interface Link {
  /** A status of 0 is a dropped connection. */
  call(method: string, path: string, body?: unknown): Promise<{ status: number; body: any; retryAfter: number }>;
  /** False if the stream was refused. */
  connect(
    after: number | undefined,
    onFrame: (frame: any) => void,
    onClose: () => void,
    cancelOnDisconnect?: boolean,
  ): Promise<boolean>;
  /** Drops every stream, as a watchdog does. Each one's `onClose` is called. */
  disconnect(): void;
  sleep(ms: number): Promise<void>;
}

let shared: Promise<Server> | undefined;
afterAll(async () => (await shared)?.close());

/** A program's sleeps on its run's manual clock. `advance` moves it to whatever is next due. */
export function clockOf(run: Run) {
  const { session } = run;
  const sleepers: { at: number; wake: () => void }[] = [];
  return {
    sleep: (ms: number) =>
      new Promise<void>((wake) => sleepers.push({ at: session.now() + Math.round(ms * 1000), wake })),
    advance() {
      const at = Math.min(run.nextDue, session.nextDue(), ...sleepers.map((one) => one.at));
      session.catchUp(at);
      for (const sleeper of sleepers.filter((one) => one.at <= at))
        sleepers.splice(sleepers.indexOf(sleeper), 1)[0]!.wake();
      run.wake();
    },
  };
}

/** `eachStep` runs whenever the clock is about to move. */
export async function certifyVirtually(
  request: object,
  program: (link: Link) => void,
  eachStep: (run: Run, link: Link) => unknown = () => {},
) {
  shared ??= startServer({ rateLimit: 0 });
  const { app, registry, certifier } = await shared;
  const { token } = await certifier.create({ seed: 1, ...request }, "manual");
  const caller = registry.authenticate(token)!;
  const { session } = caller;
  const run = certifier.runOf(session)!;
  const clock = clockOf(run);
  const leavers = new Set<() => void>();
  const closers = new Set<() => void>();
  let inFlight = 0;
  let over = false;

  const link: Link = {
    async call(method: any, url, payload: any) {
      if (over) return new Promise(() => {});
      inFlight++;
      try {
        const reply = await app.inject({ method, url, payload, headers: { authorization: `Bearer ${token}` } });
        return { status: reply.statusCode, body: reply.json(), retryAfter: Number(reply.headers["retry-after"]) };
      } catch {
        return { status: 0, body: undefined, retryAfter: 0 };
      } finally {
        inFlight--;
      }
    },
    async connect(after, onFrame, onClose, cancelOnDisconnect) {
      // Without an upgrade, a stream that would have opened is a 426.
      if ((await link.call("GET", "/v1/stream")).status !== 426) return false;
      let isSilent = false;
      const close = () => {
        if (!closers.delete(close)) return;
        queueMicrotask(() => {
          leave();
          onClose();
        });
      };
      closers.add(close);
      const leave = subscribe(
        caller,
        { after, cancelOnDisconnect },
        {
          backlog: () => 0,
          send(frames, sent) {
            inFlight++;
            queueMicrotask(() => {
              for (const frame of frames) onFrame(JSON.parse(frame));
              sent?.();
              // The next page of a replay is read in the next turn of the event loop.
              if (sent) setImmediate(() => inFlight--);
              else inFlight--;
            });
          },
          close,
          silence: () => {
            isSilent = true;
          },
        },
      );
      leavers.add(leave);
      // The real heartbeat follows the machine's clock, so this one stands in for it.
      const beat = () => {
        if (isSilent || !closers.has(close)) return;
        onFrame({ type: "heartbeat" });
        link.sleep(1000).then(beat);
      };
      link.sleep(1000).then(beat);
      return true;
    },
    disconnect() {
      for (const close of closers) close();
    },
    sleep: clock.sleep,
  };

  async function untilIdle() {
    do await turn();
    while (inFlight > 0 || session.unstored);
  }

  program(link);
  for (await untilIdle(); run.isRunning; await untilIdle()) {
    await eachStep(run, link);
    if (run.isRunning) clock.advance();
  }
  over = true;
  for (const leave of leavers) leave();
  return outcomeOf(certifier, run);
}

export function outcomeOf(certifier: Server["certifier"], run: Run) {
  const report = certifier.reportOf(run.session);
  const withResult = (result: string) => report.checks.filter((one) => one.result === result).map(({ id }) => id);
  const check = (id: string) => report.checks.find((one) => one.id === id)!;
  return { certifier, report, history: run.history, failed: withResult("fail"), skipped: withResult("skipped"), check };
}
