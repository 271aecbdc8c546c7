import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { runCli, serveCli } from "../support/cli.js";
import { call, pair, scratchFolder, testServer, testSession } from "../support/sandbox.js";

test.each([
  [["--port", "http"], "whole number from 0 to 65535"],
  [["--port", "0", "--host", "0.0.0.0"], "needs --admin-key"],
  [["--port", "0", "--node", "a.b"], "A node name is"],
  [["--port", "0", "--db", "no/such/x.db"], "the folder no/such does not exist"],
  [["--port", "0", "--db", ""], "name a file"],
])("serve %j says why it cannot start", async (args, cause) => {
  const cwd = scratchFolder();
  expect(await runCli(["serve", ...args], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
  expect(readdirSync(cwd)).toEqual([]);
});

test("a port that is in use is named", async () => {
  const { port } = new URL((await testServer()).url);
  expect((await runCli(["serve", "--db", ":memory:", "--port", port])).stderr).toContain(`${port}: the port is in use`);
});

test("flags can come from the environment; logs are JSON; no token reaches a log or the database", async () => {
  const cwd = scratchFolder();
  const server = await serveCli([], { cwd, env: { CUBE_ADMIN_KEY: "k3y-k3y", CUBE_NODE: "east", CUBE_DB: "env.db" } });
  const { created, firms } = await testSession(server.url, {}, "k3y-k3y");
  const { token } = firms.BROKER;
  expect(token).toMatch(/^east\./);
  await firms.BROKER.post("/v1/auctions", pair());
  await firms.BROKER.stream();
  for (const path of ["/v1/stream", "/v1/nothing", "/v1/%zz"])
    await fetch(`${server.url}${path}?token=${token}&after=x`);
  for (const path of ["/", "/healthz", "/v1/nothing"])
    await once(new WebSocket(`${server.url.replace("http", "ws")}${path}?token=${token}`), "error");

  const { text } = await call(server.url, "k3y-k3y", "GET", "/metrics");
  expect(text).toMatch(/^cube_commit_seconds_count [1-9]/m);
  for (const name of [
    "cube_timer_lateness_seconds_count",
    "cube_event_loop_delay_seconds_count",
    "cube_subscribers 1",
    "cube_sessions_in_memory 1",
  ]) {
    expect(text).toContain(name);
  }

  server.child.kill("SIGTERM");
  const { stdout, stderr } = await server.exited;
  expect(
    stderr
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).msg),
  ).toContain("Stopping");
  const written = stdout + stderr + readFileSync(join(cwd, "env.db"), "latin1");
  for (const secret of [token.slice(5), created.operatorToken.slice(5), "k3y-k3y"])
    expect(written).not.toContain(secret);
});
