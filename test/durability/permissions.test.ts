// Root may write anything, so under root the command runs as the user `nobody`.
import { chmodSync, cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { commandScript, copyInstallation, runScript } from "../cli/installation.js";
import { runCli } from "../support/cli.js";
import { A, ok, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";

/** SQLite is loaded first, since that user may not be able to read this checkout. */
const AS_NOBODY = `
  (await import("./dist/store/binding.js")).loadBinding();
  if (process.getuid() === 0) { process.setgroups([]); process.setgid(65534); process.setuid(65534); }`;

const contents = (folder: string) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString("base64")]);

function folderWithMode(mode: number, fill: (folder: string) => void = () => {}) {
  const folder = scratchFolder();
  fill(folder);
  chmodSync(folder, mode);
  onTestFinished(() => chmodSync(folder, 0o700));
  return folder;
}

/** The files of a server with one order. Those of a killed one have the order in the log alone. */
async function serverFiles(state: "stopped" | "killed", names: string[], modes: { folder: number; file: number }) {
  const source = scratchFolder();
  const server = await testServer({ db: join(source, "x.db") });
  const { firms, created } = await testSession(server.url);
  await ok(firms.MM1!.post("/v1/orders", { instrument: A, side: "buy", quantity: 1, price: 1 }));
  if (state === "stopped") await server.close();
  const folder = folderWithMode(modes.folder, (to) => {
    for (const name of names) {
      cpSync(join(source, name), join(to, name));
      chmodSync(join(to, name), modes.file);
    }
  });
  return { folder, db: join(folder, "x.db"), created };
}

test.each([
  ["a stopped server's file in a read-only folder", "stopped", ["x.db"], { folder: 0o555, file: 0o444 }],
  ["a read-only file in a writable folder", "stopped", ["x.db"], { folder: 0o777, file: 0o444 }],
  ["a killed server's files", "killed", ["x.db", "x.db-wal", "x.db-shm"], { folder: 0o555, file: 0o444 }],
  ["a file and its log, without the index", "killed", ["x.db", "x.db-wal"], { folder: 0o555, file: 0o444 }],
] as const)("backup and export read %s, and leave nothing behind", async (_, state, names, modes) => {
  const { folder, db, created } = await serverFiles(state, [...names], modes);
  const [installation, out, temporary] = [copyInstallation(), folderWithMode(0o777), folderWithMode(0o777)];
  const run = (...args: string[]) => runScript(installation, commandScript(args, AS_NOBODY), { TMPDIR: temporary });
  const before = contents(folder);
  expect(run("backup", "--db", db, join(out, "copy.db"))).toMatchObject({ status: 0, stderr: "" });
  expect(run("export", "orders", "--db", db)).toMatchObject({ status: 0, stdout: expect.stringContaining("MM1-1") });
  expect([contents(folder), readdirSync(temporary), readdirSync(out)]).toEqual([before, [], ["copy.db"]]);
  const { operator } = sessionAt((await testServer({ db: join(out, "copy.db") })).url, created);
  expect(await operator.all("/v1/orders")).toMatchObject([{ orderId: "MM1-1" }]);
});

test("they leave a file that they could write as it was too, also when the export is refused", async () => {
  const { folder, db } = await serverFiles("stopped", ["x.db"], { folder: 0o700, file: 0o600 });
  const before = contents(folder);
  for (const [status, ...args] of [
    [0, "backup", join(scratchFolder(), "copy.db")],
    [0, "export", "orders"],
    [2, "export", "orders", "--token", "wrong"],
  ] as const) {
    expect((await runCli([...args, "--db", db])).status).toBe(status);
    expect(contents(folder)).toEqual(before);
  }
});

test.each([
  ["its folder", { folder: 0o555, file: 0o666 }, ""],
  ["its file", { folder: 0o777, file: 0o444 }, "x.db"],
])("a server that cannot write %s says so at its start", async (_, modes, obstacle) => {
  const { folder, db } = await serverFiles("stopped", ["x.db"], modes);
  const { status, stderr } = runScript(
    copyInstallation(),
    commandScript(["serve", "--port", "0", "--db", db], AS_NOBODY),
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining("this user cannot write to ")]);
  expect(stderr).toContain(`${join(folder, obstacle)}. Allow that`);
  expect(readdirSync(folder)).toEqual(["x.db"]);
});
