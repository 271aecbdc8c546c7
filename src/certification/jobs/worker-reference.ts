import type { Scenario, ScenarioFile } from "../../contract/certification-scenarios.js";
import { present } from "../../engine/assert.js";
import type { TradingRecord } from "../history.js";
import type { Reference, ReferenceStart } from "../reference.js";
import type { JobWorker } from "./worker.js";

export type ReferencePlayer = Pick<Reference, "trading" | "play" | "close">;

let lastId = 0;

/** One round of the reference program, played by the job worker. */
export class WorkerReference implements ReferencePlayer {
  private readonly id = ++lastId;
  /** The round's starting data. Undefined once it has been sent to the worker. */
  private start: [ScenarioFile, ReferenceStart] | undefined;
  private traded: TradingRecord | undefined;

  constructor(
    private readonly worker: JobWorker,
    file: ScenarioFile,
    { id, createdAt, setup, auctionsStarted }: ReferenceStart,
  ) {
    this.start = [
      { ...file, scenarios: [] },
      { id, createdAt, setup, auctionsStarted },
    ];
  }

  get trading(): TradingRecord {
    return present(this.traded, "the reference's trading");
  }

  /** Yields until the worker has played the scenario. */
  *play(scenario: Scenario): Generator<void, void, void> {
    const failures: unknown[] = [];
    this.traded = undefined;
    this.worker.run("playReference", this.id, scenario, this.start).then(
      (trading) => {
        this.traded = trading;
      },
      (error: unknown) => failures.push(error),
    );
    this.start = undefined;
    while (this.traded === undefined && failures.length === 0) yield;
    if (failures.length > 0) throw failures[0];
  }

  close(): void {
    // A failure is ignored, because a worker that has exited has nothing left to close.
    if (this.start === undefined) this.worker.run("closeReference", this.id).catch(() => {});
  }
}
