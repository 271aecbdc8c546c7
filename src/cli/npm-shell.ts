// npm runs a command in a shell, and passes SIGTERM to that shell alone. Debian's then dies without passing it on.

const POLL_MS = 100;

/** `npm start`, `npx cube-sandbox` and the like. With an `&`, the script may mean the command to outlive the shell. */
const FOREGROUND_SCRIPT = /^(?:node dist\/cli\.js|["']?cube-sandbox["']?)(?: [^&]*)?$/;

/** If npm's shell is waiting for this command, takes the death of that shell as the SIGTERM that killed it. */
export function stopWithNpmShell(): void {
  if (!FOREGROUND_SCRIPT.test(process.env.npm_lifecycle_script ?? "")) return;
  const shell = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === shell) return;
    clearInterval(watch);
    process.kill(process.pid, "SIGTERM");
  }, POLL_MS).unref();
}
