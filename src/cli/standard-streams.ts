/**
 * By default, Node.js ends the process when a write to standard output or error fails, as on a full disk or a closed
 * pipe. A lost log line must not stop an exchange, nor replace a verdict's exit status. So the line is dropped, and the
 * next one is still tried. `export` listens for the failure itself, since its output is its result.
 */
export function ignoreOutputErrors(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
}
