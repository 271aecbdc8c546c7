// better-sqlite3 loads its native binding at the first connection, where a failure would be blamed on the database.
import Sqlite from "better-sqlite3";

/** The installation cannot use SQLite. The message gives the cause and the fix. */
export class BindingError extends Error {}

const REBUILD = 'run "npm rebuild better-sqlite3"';
const COMPILER = "Where no prebuilt binary can be downloaded, as on Node.js 20, that needs Python and a C++ compiler.";

function explanation({ message, code }: NodeJS.ErrnoException): string | undefined {
  if (message.startsWith("Could not locate the bindings file")) {
    return [
      "SQLite's native binding is missing, because the install script of better-sqlite3 did not run.",
      "npm 12 skips it unless it is allowed, and so does --ignore-scripts.",
      `Put "allowScripts": {"better-sqlite3": true} in your project's package.json, and ${REBUILD}.`,
      "With no project (npm install -g, or npx), install again with --allow-scripts=better-sqlite3.",
      COMPILER,
    ].join("\n");
  }
  if (code !== "ERR_DLOPEN_FAILED") return undefined;
  // Node.js notices another version's binding in one of these three ways.
  const cause = /NODE_MODULE_VERSION|did not self-register|undefined symbol/.test(message)
    ? `was built for another version of Node.js than this one, ${process.version}.`
    : `is damaged, or was built for another system: ${message.trim()}`;
  return [`SQLite's native binding ${cause}`, `With this Node.js, ${REBUILD}.`, COMPILER].join("\n");
}

/** Loads the binding, or throws a `BindingError`. */
export function loadBinding(): void {
  try {
    new Sqlite(":memory:").close();
  } catch (error) {
    const message = explanation(error as NodeJS.ErrnoException);
    throw message === undefined ? error : new BindingError(message, { cause: error });
  }
}
