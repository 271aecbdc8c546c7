// Hashing and checking passwords: slowly, off the main thread, and one at a time.
import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../contract/problem.js";
import type { FixLimits } from "../limits.js";

/** scrypt's N. It is stored with each hash, so it can rise. */
const COST = 16_384;
const KEY_BYTES = 32;

const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 2000;
export const WRONG_GUESS_MEMORY_MS = 120_000;
const MAX_GUESSED_NAMES = 10_000;

/** Who is waiting. Each address and name is a lane, and lanes take turns, so a flood delays only its own. */
export interface Asker {
  readonly address: string;
  readonly senderCompId: string;
  /** True once no one wants the answer. */
  isGone?(): boolean;
}

interface Job {
  readonly asker: Asker;
  run(): Promise<void>;
  turnAway(): void;
}

function derive(password: string, salt: Buffer, cost: number): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(password, salt, KEY_BYTES, { N: cost }, (error, key) => (error ? reject(error) : resolve(key))),
  );
}

export class Passwords {
  private readonly lanes = new Map<string, Job[]>();
  private waiting = 0;
  private isBusy = false;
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

  private inTurn(asker: Asker, work: () => Promise<Buffer>): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const turnAway = (): void =>
        reject(new Problem("RATE_LIMITED", "Too many passwords are waiting to be checked.", { retryAfterSeconds: 1 }));
      const name = `${asker.address} ${asker.senderCompId}`;
      const lane = this.lanes.get(name) ?? [];
      lane.push({ asker, run: () => work().then(resolve, reject), turnAway });
      this.lanes.set(name, lane);
      if (++this.waiting > this.limits.waitingPasswordChecks) this.makeRoom();
      void this.work();
    });
  }

  /** The oldest of the longest lane goes, so that a full queue shuts out no newcomer. */
  private makeRoom(): void {
    const [name] = [...this.lanes].reduce((longest, lane) => (lane[1].length > longest[1].length ? lane : longest));
    this.take(name)?.turnAway();
  }

  /** Takes a lane's first job, and sends the lane to the back. */
  private take(name: string): Job | undefined {
    const lane = this.lanes.get(name) ?? [];
    const job = lane.shift();
    this.waiting -= 1;
    this.lanes.delete(name);
    if (lane.length > 0) this.lanes.set(name, lane);
    return job;
  }

  private async work(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    // The iterator also reaches the lanes that are added, or sent to the back, on the way.
    for (const name of this.lanes.keys()) {
      const job = this.take(name);
      if (job?.asker.isGone?.()) job.turnAway();
      else await job?.run();
    }
    this.isBusy = false;
  }
}
