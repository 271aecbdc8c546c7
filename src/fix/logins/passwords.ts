// Hashing and checking passwords: slowly, off the main thread, and one at a time.
import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../contract/problem.js";
import { serviceUnavailable } from "../../sessions/failures.js";
import { FairQueue } from "../fair-queue.js";
import type { FixLimits } from "../limits.js";

/** scrypt's N. It is stored with each hash, so it can rise. */
const COST = 16_384;
const KEY_BYTES = 32;

const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 2000;
export const WRONG_GUESS_MEMORY_MS = 120_000;
const MAX_GUESSED_NAMES = 10_000;

/** Who is waiting. Addresses take turns, then an address's sessions, their firms and their logins. */
export interface Asker {
  readonly address: string;
  /** The key of the session, and the firm: for a Logon the login's, and for the route the caller's. */
  readonly session: number;
  readonly firm: string;
  /** Only for a Logon. The route's names cost nothing to make up, so they share a lane. */
  readonly login?: string;
  /** Its turn has come. */
  started?(): void;
  /** True once no one wants the answer. */
  isGone?(): boolean;
}

interface Job {
  readonly asker: Asker;
  run(): Promise<void>;
  turnAway(problem: Problem): void;
}

function derive(password: string, salt: Buffer, cost: number): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(password, salt, KEY_BYTES, { N: cost }, (error, key) => (error ? reject(error) : resolve(key))),
  );
}

const tooMany = (): Problem =>
  new Problem("RATE_LIMITED", "Too many passwords are waiting to be checked.", { retryAfterSeconds: 1 });
const stopping = (): Problem => serviceUnavailable("The server is stopping.");

export class Passwords {
  private readonly waiting = new FairQueue<Job>();
  private running: Job | undefined;
  private isStopped = false;
  /** By SenderCompID, least recent first. */
  private readonly wrongGuesses = new Map<string, { readonly count: number; readonly at: number }>();

  constructor(private readonly limits: FixLimits) {}

  async hash(asker: Asker, password: string): Promise<string> {
    const salt = randomBytes(16);
    const key = await this.inTurn(asker, () => derive(password, salt, COST));
    return ["scrypt", COST, salt.toString("hex"), key.toString("hex")].join(":");
  }

  /** No count of wrong guesses changes the answer for a right password. Rejects with a Problem if the queue is full. */
  async matches(asker: Asker, password: string, hash: string): Promise<boolean> {
    const [, cost, salt = "", key = ""] = hash.split(":");
    const derived = await this.inTurn(asker, () => derive(password, Buffer.from(salt, "hex"), Number(cost)));
    return timingSafeEqual(derived, Buffer.from(key, "hex"));
  }

  /** Waits before a wrong guess is answered, twice as long each time. True if the name has had too many of late. */
  async slowDown(senderCompId: string): Promise<boolean> {
    const { wrongGuesses } = this;
    const at = performance.now();
    const last = wrongGuesses.get(senderCompId);
    const count = last && at - last.at < WRONG_GUESS_MEMORY_MS ? last.count + 1 : 1;
    wrongGuesses.delete(senderCompId);
    wrongGuesses.set(senderCompId, { count, at });
    const [leastRecent] = wrongGuesses.keys();
    if (wrongGuesses.size > MAX_GUESSED_NAMES && leastRecent !== undefined) wrongGuesses.delete(leastRecent);
    await sleep(Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** (count - 1)), undefined, { ref: false });
    return count > this.limits.wrongPasswords;
  }

  /** Turns everyone away, so that the queue does not keep the process alive, and no one goes on to a closed store. */
  stop(): void {
    this.isStopped = true;
    this.running?.turnAway(stopping());
    while (this.waiting.size > 0) this.waiting.next()?.turnAway(stopping());
  }

  private inTurn(asker: Asker, work: () => Promise<Buffer>): Promise<Buffer> {
    if (this.isStopped) return Promise.reject(stopping());
    return new Promise((resolve, turnAway) => {
      const { address, session, firm, login = "" } = asker;
      this.waiting.add([address, session, firm, login], { asker, run: () => work().then(resolve, turnAway), turnAway });
      if (this.waiting.size > this.limits.waitingPasswordChecks) this.waiting.shed()?.turnAway(tooMany());
      void this.work();
    });
  }

  private async work(): Promise<void> {
    if (this.running) return;
    for (let job = this.waiting.next(); job; job = this.waiting.next()) {
      this.running = job;
      if (job.asker.isGone?.()) job.turnAway(tooMany());
      else {
        job.asker.started?.();
        await job.run();
      }
    }
    this.running = undefined;
  }
}
