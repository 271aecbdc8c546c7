// Hashes and checks passwords. scrypt is slow by design, so it runs off the main thread, one password at a time.
import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../contract/problem.js";
import { serviceUnavailable } from "../../sessions/failures.js";
import { FairQueue } from "../fair-queue.js";
import type { FixLimits } from "../limits.js";

/** scrypt's cost parameter, N. It is stored with each hash, so it can be raised without breaking old hashes. */
const SCRYPT_COST = 16_384;
const KEY_BYTES = 32;

const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 2000;
export const WRONG_GUESS_MEMORY_MS = 120_000;
const MAX_GUESSED_NAMES = 10_000;

/** Who wants a password hashed or checked. The queue is fair by address, and then by session, firm and login. */
export interface PasswordRequester {
  readonly address: string;
  /** The session's key, and the firm. For a Logon they are the login's, and for a REST request the caller's. */
  readonly session: number;
  readonly firm: string;
  /** Set only for a Logon. A REST caller can make up any number of names, so its requests share one subqueue. */
  readonly login?: string;
  /** Called when the job leaves the queue and starts. */
  started?(): void;
  /** True once the requester has disconnected, so that the job can be skipped. */
  isGone?(): boolean;
}

interface Job {
  readonly requester: PasswordRequester;
  run(): Promise<void>;
  reject(problem: Problem): void;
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
  /** The recent wrong passwords by SenderCompID, least recent first. */
  private readonly wrongGuesses = new Map<string, { readonly count: number; readonly at: number }>();

  constructor(private readonly limits: FixLimits) {}

  async hash(requester: PasswordRequester, password: string): Promise<string> {
    const salt = randomBytes(16);
    const key = await this.enqueue(requester, () => derive(password, salt, SCRYPT_COST));
    return ["scrypt", SCRYPT_COST, salt.toString("hex"), key.toString("hex")].join(":");
  }

  /** Checks a password. Wrong guesses never lock out the right one. Rejects with a Problem if the queue is full. */
  async matches(requester: PasswordRequester, password: string, hash: string): Promise<boolean> {
    const [, cost, salt = "", key = ""] = hash.split(":");
    const derived = await this.enqueue(requester, () => derive(password, Buffer.from(salt, "hex"), Number(cost)));
    return timingSafeEqual(derived, Buffer.from(key, "hex"));
  }

  /**
   * Counts a wrong password and waits, twice as long each time up to `MAX_DELAY_MS`. Returns true if the SenderCompID
   * has had too many recently.
   */
  async delayWrongGuess(senderCompId: string): Promise<boolean> {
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

  /**
   * Rejects every job, so that the queue does not keep the process alive, and no caller goes on to use a closed store.
   */
  stop(): void {
    this.isStopped = true;
    this.running?.reject(stopping());
    while (this.waiting.size > 0) this.waiting.next()?.reject(stopping());
  }

  private enqueue(requester: PasswordRequester, work: () => Promise<Buffer>): Promise<Buffer> {
    if (this.isStopped) return Promise.reject(stopping());
    return new Promise((resolve, reject) => {
      const { address, session, firm, login = "" } = requester;
      this.waiting.add([address, session, firm, login], { requester, run: () => work().then(resolve, reject), reject });
      if (this.waiting.size > this.limits.waitingPasswordChecks) this.waiting.shed()?.reject(tooMany());
      void this.work();
    });
  }

  private async work(): Promise<void> {
    if (this.running) return;
    for (let job = this.waiting.next(); job; job = this.waiting.next()) {
      this.running = job;
      if (job.requester.isGone?.()) job.reject(tooMany());
      else {
        job.requester.started?.();
        await job.run();
      }
    }
    this.running = undefined;
  }
}
