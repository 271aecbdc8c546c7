import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BINDING, commandScript, copyInstallation, runScript } from "./installation.js";

const START_SANDBOX = `
  import { startSandbox } from "./dist/index.js";
  await startSandbox().then(({ close }) => close(), (error) => console.log(error.message));`;

test.each([
  ["serve", "--port", "0"],
  ["certify", "--", "true"],
  ["export", "fills", "--db", "package.json"],
  ["backup", "--db", "package.json", "copy.db"],
])("with SQLite's install script skipped, %s says so, and does not blame the database", (...args) => {
  const installation = copyInstallation();
  rmSync(join(installation, BINDING));
  const { status, stderr } = runScript(installation, commandScript(args));
  expect(status).toBe(2);
  expect(stderr).toMatch(/^cube-sandbox: SQLite's native binding is missing/);
  expect(stderr).toContain('"allowScripts": {"better-sqlite3": true}');
  expect(stderr).toContain("npm rebuild better-sqlite3");
});

test("startSandbox() tells a missing binding from a damaged one, and from another Node.js's", () => {
  const installation = copyInstallation();
  // A real one would need a compiler and a second Node.js. These are the words and the code that Node.js gives.
  const otherVersion = `process.dlopen = () => {
    const message = "The module was compiled against a different Node.js version using NODE_MODULE_VERSION 1.";
    throw Object.assign(new Error(message), { code: "ERR_DLOPEN_FAILED" });
  };`;
  expect(runScript(installation, otherVersion + START_SANDBOX).stdout).toMatch(
    /built for another version of Node\.js.*npm rebuild better-sqlite3/s,
  );
  writeFileSync(join(installation, BINDING), "not a library");
  expect(runScript(installation, START_SANDBOX).stdout).toMatch(/is damaged.*npm rebuild better-sqlite3/s);
  rmSync(join(installation, BINDING));
  expect(runScript(installation, START_SANDBOX).stdout).toMatch(/is missing.*allowScripts/s);
});
