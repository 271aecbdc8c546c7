// npm runs a command in a shell, and passes SIGTERM only to that shell. Debian's shell then dies without passing it on.

const POLL_MS = 100;

/**
 * Matches a script that runs this command in the foreground, as `npm start` and `npx cube-sandbox` do. A script with an
 * `&` does not match, since it may mean the command to outlive the shell.
 */
const FOREGROUND_SCRIPT = /^(?:node dist\/cli\.js|["']?cube-sandbox["']?)(?: [^&]*)?$/;

/** If npm's shell is waiting for this command, watches for that shell to die, and then sends this process SIGTERM. */
export function stopWithNpmShell(): void {
  if (!FOREGROUND_SCRIPT.test(process.env.npm_lifecycle_script ?? "")) return;
  const shell = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === shell) return;
    clearInterval(watch);
    process.kill(process.pid, "SIGTERM");
  }, POLL_MS).unref();
}
