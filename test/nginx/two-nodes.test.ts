import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import WebSocket from "ws";
import { serveCli } from "../support/cli.js";
import { pair, scratchFolder, testServer, testSession } from "../support/sandbox.js";

const KEY = "shared key";

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as any;
  await once(probe.close(), "close");
  return port;
}

/** Runs the shipped configuration, with only its ports and log folder changed. */
async function startNginx(folder, [a, b]) {
  const port = await freePort();
  const ports = { 8080: port, 8081: new URL(a.url).port, 8082: new URL(b.url).port };
  const shipped = readFileSync("examples/nginx.conf", "utf8")
    .replace(/\b808[012]\b/g, (one) => ports[one])
    .replaceAll("/var/log/nginx", folder);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  const file = join(folder, "nginx.conf");
  writeFileSync(
    file,
    `daemon off; master_process off; pid ${folder}/nginx.pid; events {} http { ${temporary.join(" ")}\n${shipped} }`,
  );
  const nginx = spawn("nginx", ["-c", file, "-e", join(folder, "start.log")], {
    stdio: "inherit",
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  onTestFinished(() => void nginx.kill("SIGKILL"));
  await once(nginx, "spawn");
  const url = `http://127.0.0.1:${port}`;
  await vi.waitFor(async () => expect((await fetch(`${url}/healthz`)).status).toBe(200), 30_000);
  return url;
}

test("nginx sends each token's HTTP and WebSocket traffic to its own node, and logs no token", async () => {
  const folder = scratchFolder();
  const nodes = await Promise.all(
    ["a", "b"].map((node) => serveCli(["--node", node, "--admin-key", KEY, "--db", join(folder, `${node}.db`)])),
  );
  const url = await startNginx(folder, nodes);
  const sessions = [];
  for (let n = 0; n < 4; n++) sessions.push(await testSession(url, {}, KEY));
  const nodeOf = ({ operator }) => operator.token.split(".")[0];
  expect(new Set(sessions.map(nodeOf))).toEqual(new Set(["a", "b"]));

  for (const { firms, advance, created } of sessions) {
    const byHeader = await firms.MM1.stream();
    const byQuery = new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=${firms.MM2.token}`);
    expect(JSON.parse((await once(byQuery, "message"))[0]).type).toBe("hello");
    byQuery.close();
    expect((await firms.MM1.get("/v1/session")).body.id).toBe(created.id);
    await firms.BROKER.post("/v1/auctions", pair());
    await firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 10, price: "1.15" });
    await advance(600);
    expect(await byHeader.until(({ type }) => type === "fill")).toMatchObject({ price: "1.15", quantity: 10 });
  }

  // With one node down, its sessions fail, and the other's do not.
  nodes[0].child.kill("SIGKILL");
  await nodes[0].exited;
  for (const session of sessions) {
    const { status } = await fetch(`${url}/v1/stream?token=${session.firms.MM1.token}`);
    expect(status).toBe(nodeOf(session) === "a" ? 502 : 426);
  }
  expect(nodeOf(await testSession(url, {}, KEY))).toBe("b");
  const logs = ["cube-access.log", "cube-error.log", "start.log"]
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .join("");
  expect(logs).toContain("/v1/stream");
  expect(logs).not.toContain("cube_");
});

test("servers that were down get requests as soon as they are back", async () => {
  const nodes = [await testServer(), await testServer()];
  const url = await startNginx(scratchFolder(), nodes);
  for (const node of nodes) await node.close();
  expect((await fetch(`${url}/healthz`)).status).toBe(502);
  for (const node of nodes) await testServer({ port: Number(new URL(node.url).port) });
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
});

test("nginx takes a body of 22 MiB, which is a 16 MiB file in base64", async () => {
  const url = await startNginx(scratchFolder(), [await testServer(), await testServer()]);
  const headers = { expect: "100-continue", "content-length": 22 * 2 ** 20 };
  const asking = request(`${url}/v1/sessions`, { method: "POST", headers }).on("error", () => {});
  onTestFinished(() => void asking.destroy());
  const [{ statusCode }] = await Promise.race([once(asking, "information"), once(asking, "response")]);
  expect(statusCode).toBe(100);
});
