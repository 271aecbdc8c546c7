/**
 * Node.js ends the process when a write to standard output or error fails, as on a full disk or a closed pipe. A lost
 * log line must neither stop an exchange nor replace a verdict's exit status, so it is dropped, and the next is tried
 * afresh. `export`, whose output is its work, listens for the failure itself.
 */
export function ignoreOutputErrors(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
}
