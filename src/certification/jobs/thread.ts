// The entry point of the job worker's thread.
import { constants, setPriority } from "node:os";
import { parentPort } from "node:worker_threads";
import { Problem } from "../../contract/problem.js";
import { runJob } from "./jobs.js";
import type { JobReply, JobRequest } from "./worker.js";

// Lower this thread's priority, so that auctions and graded programs get the cores first. Only on Linux does a thread
// have its own priority.
if (process.platform === "linux") {
  try {
    setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The priority is already lower than that, and may not be raised.
  }
}

async function replyTo({ id, name, args }: JobRequest): Promise<JobReply> {
  try {
    return { id, result: await runJob(name, args) };
  } catch (error) {
    // An error loses its class when it is copied to another thread, so a Problem goes as its constructor's arguments.
    return error instanceof Problem ? { id, problem: [error.code, error.message, error.extra] } : { id, error };
  }
}

parentPort?.on("message", async (request: JobRequest) => parentPort?.postMessage(await replyTo(request)));
