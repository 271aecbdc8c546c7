// The firm's program, run as a child process that can be stopped together with all its descendants.
import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { CommandError } from "../options.js";

const GRACE_MS = 2000;
const IS_WINDOWS = process.platform === "win32";
/** The program must not see the admin key or the seed. It gets a URL and a token only from its own run. */
const NOT_INHERITED = ["CUBE_ADMIN_KEY", "CUBE_SEED", "CUBE_URL", "CUBE_TOKEN"];
const run = promisify(execFile);

/**
 * Sends a signal, and returns false if that failed, as when there is no such process. A negative id is a process group.
 */
function signal(id: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(id, name);
  } catch {
    return false;
  }
}

/**
 * Lists the program's descendants, including those that have left its process group. Empty on a system with no `ps`.
 */
async function descendantsOf(root: number): Promise<number[]> {
  const { stdout } = await run("ps", ["-A", "-o", "pid=,ppid=,pgid="]).catch(() => ({ stdout: "" }));
  const processes = stdout
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
  const family = new Set([root]);
  // Iterating over a Set also visits the members that are added during the loop.
  for (const member of family) {
    for (const [id, parent, group] of processes) if (id && (parent === member || group === member)) family.add(id);
  }
  family.delete(root);
  return [...family];
}

/** Explains why `spawn` failed, and what to do about it. */
export function startFailure(file: string, { code, message }: NodeJS.ErrnoException, isWindows: boolean): string {
  const sentences = [`Cannot run "${file}": ${code === "ENOENT" ? "there is no such command" : message}.`];
  if (/\s/.test(file)) sentences.push("There is no shell, so give the command and its arguments unquoted.");
  // Without a shell, Windows does not find a batch file by its bare name, and Node.js will not run it by its full name.
  if (isWindows && (code === "ENOENT" || code === "EINVAL"))
    sentences.push(`A .cmd or .bat file, such as npm, needs "cmd /c" before it: certify -- cmd /c ${file} ...`);
  return sentences.join(" ");
}

export class Program {
  /**
   * Resolves when the program exits with a failure, to a sentence that says how. It never resolves for a status of 0,
   * which may come from a start script that has left the real program running.
   */
  readonly failed: Promise<string>;
  hasExited = false;
  private descendants: number[] = [];
  /** Kills the program's process group if this process exits without calling `stop`. */
  private readonly killGroup = (): boolean => signal(-this.id, "SIGKILL");

  private constructor(
    child: ChildProcess,
    private readonly id: number,
  ) {
    this.failed = new Promise((resolve) =>
      child.once("exit", (status, cause) => {
        this.hasExited = true;
        if (cause) resolve(`The program was ended by ${cause} before the end.`);
        else if (status !== 0) resolve(`The program exited with status ${status} before the end.`);
      }),
    );
    process.on("exit", this.killGroup);
  }

  /** Starts the program with no shell, in a process group of its own. */
  static async start([file = "", ...args]: readonly string[], variables: Record<string, string>): Promise<Program> {
    const inherited = Object.entries(process.env).filter(([name]) => !NOT_INHERITED.includes(name));
    const env = { ...Object.fromEntries(inherited), ...variables };
    try {
      // Standard input is a pipe that stays open and empty, so that a program which waits for Enter to quit keeps
      // running.
      const child = spawn(file, args, { env, stdio: ["pipe", "inherit", "inherit"], detached: !IS_WINDOWS });
      if (child.pid !== undefined) return new Program(child, child.pid);
      throw (await once(child, "error"))[0];
    } catch (error) {
      throw new CommandError(startFailure(file, error as NodeJS.ErrnoException, IS_WINDOWS));
    }
  }

  /** Records the program's descendants now, since after it exits those outside its process group cannot be traced. */
  async recordDescendants(): Promise<void> {
    const found = IS_WINDOWS ? [] : await descendantsOf(this.id);
    this.descendants = [...new Set([...this.descendants.filter((id) => signal(id, 0)), ...found])];
  }

  /**
   * Sends SIGTERM to the program and its descendants, and SIGKILL after `GRACE_MS`. On Windows it kills them at once.
   */
  async stop(): Promise<void> {
    if (IS_WINDOWS) await run("taskkill", ["/pid", String(this.id), "/t", "/f"]).catch(() => {});
    else {
      await this.recordDescendants();
      let targets = [-this.id, ...this.descendants].filter((id) => signal(id, "SIGTERM"));
      for (const until = Date.now() + GRACE_MS; targets.length > 0 && Date.now() < until; ) {
        await sleep(20);
        targets = targets.filter((id) => signal(id, 0));
      }
      for (const id of targets) signal(id, "SIGKILL");
    }
    process.off("exit", this.killGroup);
  }
}
