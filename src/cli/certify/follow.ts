// Polls a running certification, shows its progress, and stops it if the program fails or the user interrupts.
import { setTimeout as sleep } from "node:timers/promises";
import type { Report, StopRequest } from "../../contract/certification.js";
import { CommandError } from "../options.js";
import type { Program } from "./program.js";
import { type RemoteCertification, Unreachable } from "./remote.js";

const POLL_MS = 500;
const POLLS_PER_PROCESS_SCAN = 4;
const CONNECT_TIMEOUT_MS = 30_000;
/** A server that is unreachable for less than this is taken to be restarting. */
const MAX_UNREACHABLE_MS = 30_000;
/** The wait after the program fails, so that a request which it sent just before exiting can still arrive. */
const AFTER_EXIT_MS = 200;

/** Shows progress: on a terminal as one line that changes, and in a log as a line for each tenth of the run. */
function progressMeter(): (report: Report) => void {
  let lastTenth = -1;
  return ({ status, summary, progress: { done, planned }, checks }) => {
    const failing = checks.filter(({ result }) => result === "fail").map(({ id }) => id);
    const tenth = Math.floor((10 * done) / planned);
    const bar = `[${"#".repeat(2 * tenth).padEnd(20, ".")}] ${done} of ${planned}`;
    const line = failing.length > 0 ? `${bar}; failing: ${failing.join(", ")}` : bar;
    if (process.stderr.isTTY) {
      const shown = { waiting: summary, running: line, finished: "" }[status];
      process.stderr.write(`\r\x1b[K${shown.slice(0, (process.stderr.columns || 80) - 1)}`);
    } else if (status === "running" && tenth > lastTenth) {
      lastTenth = tenth;
      console.error(line);
    }
  };
}

/** Words the error for a program that never connected: `what` it failed to connect to, and `how` to do it. */
function neverConnected({ wires, checks }: Report): { what: string; how: string } {
  const stream = "open a WebSocket to CUBE_URL/v1/stream, with CUBE_TOKEN";
  if (wires !== "pillar") return { what: "to the stream", how: stream };
  const logon =
    "log on at CUBE_FIX_HOST and CUBE_FIX_PORT, with CUBE_FIX_SENDER in 49 and 553, CUBE_FIX_PASSWORD in 554, AMXO in 56, and no 141=Y";
  return checksPositions({ checks })
    ? { what: "both by FIX and to the stream", how: `${logon}; and ${stream}` }
    : { what: "by FIX", how: logon };
}

/**
 * True if the run asks the program for its positions. The program then needs the URL and the token, even with
 * `--pillar`.
 */
export function checksPositions({ checks }: Pick<Report, "checks">): boolean {
  return checks.some(({ id }) => id === "positions");
}

/** Follows the run to its end, and ends it if the program fails or `interrupted` resolves. */
export async function follow(
  certification: RemoteCertification,
  program: Program | undefined,
  interrupted: Promise<string>,
): Promise<Report> {
  const show = progressMeter();
  const started = Date.now();
  let lastHeard = started;
  let stop: StopRequest | undefined;
  const exited = program?.failed.then(async (detail) => {
    await sleep(AFTER_EXIT_MS);
    stop ??= { reason: "programExited", detail };
  });
  const signalled = interrupted.then((signal) => {
    stop = { reason: "interrupted", detail: `The run was interrupted by ${signal}.` };
  });
  const stopped = Promise.race(exited ? [exited, signalled] : [signalled]);
  for (let poll = 0; ; poll++) {
    const request = stop;
    if (request || poll % POLLS_PER_PROCESS_SCAN === 1) await program?.recordDescendants();
    try {
      if (request) await certification.stop(request);
      const report = await certification.report();
      lastHeard = Date.now();
      show(report);
      if (report.status === "finished") return report;
      if (program && report.status === "waiting" && lastHeard - started >= CONNECT_TIMEOUT_MS) {
        const who = program.hasExited
          ? "The command exited with status 0, and nothing connected"
          : "The program did not connect";
        const { what, how } = neverConnected(report);
        const detail = `${who} ${what} within ${CONNECT_TIMEOUT_MS / 1000} s.`;
        await certification.stop({ reason: "interrupted", detail });
        throw new CommandError(`${detail} It must ${how}.`);
      }
    } catch (error) {
      if (
        !(error instanceof Unreachable) ||
        request?.reason === "interrupted" ||
        Date.now() - lastHeard > MAX_UNREACHABLE_MS
      )
        throw error;
    }
    await (request ? sleep(POLL_MS) : Promise.race([sleep(POLL_MS), stopped]));
  }
}
