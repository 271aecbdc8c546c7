import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry as MetricsRegistry } from "prom-client";
import type { Registry } from "./sessions/registry.js";

const SECONDS = [0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1];
const LOOP_PROBE_MS = 100;

/** One server's Prometheus metrics. */
export class Metrics {
  readonly registry = new MetricsRegistry();
  readonly timerLateness = this.histogram(
    "cube_timer_lateness_seconds",
    "How long after its time a session's timer ran.",
  );
  readonly commitTime = this.histogram("cube_commit_seconds", "How long a group commit took, with its sync to disk.");
  readonly failedCommits = new Counter({
    name: "cube_failed_commits_total",
    help: "Commits that failed.",
    registers: [this.registry],
  });
  private readonly loopDelay = this.histogram(
    "cube_event_loop_delay_seconds",
    "How late a ten-a-second probe timer ran.",
  );
  private probe: NodeJS.Timeout | undefined;

  start(sessions: Registry): void {
    const registers = [this.registry];
    const gauge = (name: string, help: string, read: () => number): Gauge =>
      new Gauge({
        name,
        help,
        registers,
        collect() {
          this.set(read());
        },
      });
    gauge("cube_sessions_in_memory", "Sessions that are loaded.", () => sessions.sessionsInMemory.length);
    gauge("cube_subscribers", "Open streams.", () =>
      sessions.sessionsInMemory.reduce((sum, session) => sum + session.publisher.subscribers.size, 0),
    );
    let last = performance.now();
    this.probe = setInterval(() => {
      const now = performance.now();
      this.loopDelay.observe(Math.max(0, now - last - LOOP_PROBE_MS) / 1000);
      last = now;
    }, LOOP_PROBE_MS).unref();
  }

  /** Adds Node.js's process metrics. They cannot be stopped, so only a server that owns its process calls this. */
  includeProcess(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  stop(): void {
    clearInterval(this.probe);
  }

  private histogram(name: string, help: string): Histogram {
    return new Histogram({ name, help, buckets: SECONDS, registers: [this.registry] });
  }
}
