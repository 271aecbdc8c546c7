// The session's time, and the buttons that move a manual clock.
import type { VNode } from "preact";
import type { Auction } from "../contract/auctions.js";
import type { SessionView } from "../contract/sessions.js";
import { call, readPages } from "./data/api.js";
import { useAction } from "./data/hooks.js";
import { advance, useWorkspace, type Workspace } from "./data/workspace.js";
import { ms, msBetween, secondOfDay, timeOfDay } from "./format.js";
import { Select, useField } from "./ui/form.js";
import { Feedback } from "./ui/panel.js";

const STEPS_MS = ["1", "10", "50", "100", "250", "1000", "10000"];

/** Advances the clock to the earliest end of a running auction's window, to the microsecond. */
async function runToEnd(workspace: Workspace): Promise<void> {
  const { token } = workspace.live;
  const running: Auction[] = [];
  await readPages<Auction>(token, "/v1/auctions", { status: "running" }, (one) => running.push(one));
  const { time } = await call<SessionView>(token, "GET", "/v1/session");
  const waits = running.map(({ startedAt, windowMs = 0 }) => windowMs - msBetween(startedAt, time));
  if (waits.length > 0) await advance(workspace, Math.max(0, Math.min(...waits)));
}

function Stepper(): VNode {
  const workspace = useWorkspace();
  const step = useField("100");
  const { feedback, run } = useAction();
  const isIdle = workspace.live.market.auctions.every(({ end }) => end);
  return (
    <>
      <Select label="Step size" field={step} options={STEPS_MS} nameOf={(size) => ms(Number(size))} />
      <button type="button" aria-keyshortcuts="s" onClick={() => run(() => advance(workspace, Number(step.value)))}>
        Step <kbd>s</kbd>
      </button>
      <button type="button" aria-keyshortcuts="e" aria-disabled={isIdle} onClick={() => run(() => runToEnd(workspace))}>
        Run to end <kbd>e</kbd>
      </button>
      <Feedback of={feedback} />
    </>
  );
}

export function Clock(): VNode {
  const { session, live, tokens } = useWorkspace();
  const isManual = session.clock === "manual";
  return (
    <div class="clock">
      <span class="dim">{isManual ? "Manual clock" : "Real time"}</span>
      <time dateTime={live.time} title={live.time}>
        {isManual ? timeOfDay(live.time) : `${secondOfDay(live.time)} UTC`}
      </time>
      {isManual && tokens.operator !== null && <Stepper />}
    </div>
  );
}
