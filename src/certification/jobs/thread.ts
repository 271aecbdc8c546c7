// The entry point of the job worker's thread.
import { constants, setPriority } from "node:os";
import { parentPort } from "node:worker_threads";
import { Problem } from "../../contract/problem.js";
import { runJob } from "./jobs.js";
import type { JobReply, JobRequest } from "./worker.js";

// With few cores, the auctions and the graded programs go first. Only Linux gives a thread a priority of its own.
if (process.platform === "linux") {
  try {
    setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It is lower than that already.
  }
}

async function replyTo({ id, name, args }: JobRequest): Promise<JobReply> {
  try {
    return { id, result: await runJob(name, args) };
  } catch (error) {
    // An error loses its class on the way to another thread.
    return error instanceof Problem ? { id, problem: [error.code, error.message, error.extra] } : { id, error };
  }
}

parentPort?.on("message", async (request: JobRequest) => parentPort?.postMessage(await replyTo(request)));
