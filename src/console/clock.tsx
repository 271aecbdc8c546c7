// The session's time, and the buttons that move a manual clock.
import type { VNode } from "preact";
import type { Auction } from "../contract/auctions.js";
import type { SessionView } from "../contract/sessions.js";
import { call, readPages } from "./data/api.js";
import { advance, type Desk, useDesk } from "./data/desk.js";
import { useAction } from "./data/hooks.js";
import { ms, msBetween, secondOfDay, timeOfDay } from "./format.js";
import { Select, useField } from "./ui/form.js";
import { Outcome } from "./ui/panel.js";

const STEPS_MS = ["1", "10", "50", "100", "250", "1000", "10000"];

/** Moves the clock to the first end of a window, to the microsecond. */
async function runToEnd(desk: Desk): Promise<void> {
  const { token } = desk.feed;
  const running: Auction[] = [];
  await readPages<Auction>(token, "/v1/auctions", { status: "running" }, (one) => running.push(one));
  const { time } = await call<SessionView>(token, "GET", "/v1/session");
  const waits = running.map(({ startedAt, windowMs = 0 }) => windowMs - msBetween(startedAt, time));
  if (waits.length > 0) await advance(desk, Math.max(0, Math.min(...waits)));
}

function Stepper(): VNode {
  const desk = useDesk();
  const step = useField("100");
  const { outcome, run } = useAction();
  const isIdle = desk.feed.market.auctions.every(({ end }) => end);
  return (
    <>
      <Select label="Step size" field={step} options={STEPS_MS} nameOf={(size) => ms(Number(size))} />
      <button type="button" aria-keyshortcuts="s" onClick={() => run(() => advance(desk, Number(step.value)))}>
        Step <kbd>s</kbd>
      </button>
      <button type="button" aria-keyshortcuts="e" aria-disabled={isIdle} onClick={() => run(() => runToEnd(desk))}>
        Run to end <kbd>e</kbd>
      </button>
      <Outcome of={outcome} />
    </>
  );
}

export function Clock(): VNode {
  const { session, feed, keys } = useDesk();
  const isManual = session.clock === "manual";
  return (
    <div class="clock">
      <span class="dim">{isManual ? "Manual clock" : "Real time"}</span>
      <time dateTime={feed.time} title={feed.time}>
        {isManual ? timeOfDay(feed.time) : `${secondOfDay(feed.time)} UTC`}
      </time>
      {isManual && keys.operator !== null && <Stepper />}
    </div>
  );
}
