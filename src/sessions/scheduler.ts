import type { Micros } from "../engine/market/units.js";
import { Alarm, type SessionClock, toMicros } from "./clock.js";
import type { LiveState } from "./live-state.js";

/** How soon a real-time session tries again to run what is due, after a failure. */
const RETRY_MS = 250;

export function nextDueIn({ exchange, extensions }: LiveState): Micros {
  let due = exchange.nextDue();
  for (const extension of extensions) due = Math.min(due, extension.nextDue?.() ?? due);
  return due;
}

/** Runs one session's timers in order of time. In real time, an alarm wakes it when no command arrives to do so. */
export class Scheduler {
  private readonly alarm: Alarm;
  private isRunningDue = false;

  constructor(
    private readonly clock: SessionClock,
    onAlarm: (lateByMs: number) => void,
  ) {
    this.alarm = new Alarm(() => clock.now(), onAlarm);
  }

  get isAlarmSet(): boolean {
    return this.alarm.isSet;
  }

  /**
   * Runs everything that is due by `until`, but stops early at an unfinished command. At each instant the exchange goes
   * first and `record` is called, so that the extensions have seen its events when they act.
   */
  runDue(state: LiveState, until: Micros, record: () => void): void {
    // An extension's commands re-enter here. They must run at the instant for which it was woken, so time stays still.
    if (this.isRunningDue) return;
    const { exchange, extensions } = state;
    this.isRunningDue = true;
    try {
      for (let due = nextDueIn(state); due <= until; due = nextDueIn(state)) {
        exchange.advanceTo(due);
        record();
        if (exchange.unfinished) return;
        for (const extension of extensions) if (extension.nextDue && extension.nextDue() <= due) extension.runDue?.();
        if (exchange.unfinished) return;
      }
      exchange.advanceTo(until);
    } finally {
      this.isRunningDue = false;
    }
  }

  setAlarm(state: LiveState): void {
    if (this.clock.isRealTime && !this.isRunningDue) this.alarm.set(nextDueIn(state));
  }

  retrySoon(): void {
    if (this.clock.isRealTime) this.alarm.set(this.clock.now() + toMicros(RETRY_MS));
  }

  stop(): void {
    this.alarm.set(Number.POSITIVE_INFINITY);
  }
}
