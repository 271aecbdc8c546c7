// The routes, and the faults on real connections. Nothing here depends on how fast the machine is.
import { once } from "node:events";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import WebSocket from "ws";
import { call, callerAt, scratchFolder, testServer, testSession } from "../support/sandbox.js";
import { auction, fileOf } from "./files.js";

async function create(url: string, request: object, adminKey?: string) {
  const { status, body } = await call(url, adminKey, "POST", "/v1/certifications", request);
  expect(status).toBe(201);
  return { id: body.id, ...callerAt(url, body.token) };
}

test("the suites are listed to anyone, and reports only with the admin key", async () => {
  const { url } = await testServer({ adminKey: "key" });
  const { items } = (await call(url, undefined, "GET", "/v1/suites")).body;
  const named = (checks, required) =>
    checks.flatMap((check) => (check.required === required ? check.id : [])).join(" ");
  const responder = [
    "answers inTime side price wellFormed noEarlyEnd noStacking noDuplicate reconnects positions conduct",
    "capacity noStaleResponse backsOff",
  ];
  const marketMaker = [
    "answers inTime edge earns positionLimit side wellFormed noEarlyEnd noStacking noDuplicate reconnects silence positions conduct capacity",
    "price noStaleResponse backsOff pullsStale steady messageRate size",
  ];
  expect(items.map(({ id, checks }) => [id, named(checks, true), named(checks, false)])).toEqual([
    ["responder", ...responder],
    ["complex-responder", ...responder],
    [
      "initiator",
      "submits handlesRejection noCancel noSelfResponse noFrontRunning wellFormed noDuplicate reconnects positions conduct",
      "backsOff",
    ],
    ["market-maker", ...marketMaker],
    ["complex-market-maker", ...marketMaker],
  ]);
  const firm = await create(url, { firm: "HOUSE" }, "key");
  for (const path of ["/v1/certifications", `/v1/certifications/${firm.id}`])
    expect((await firm.get(path)).status).toBe(401);
  expect((await call(url, undefined, "POST", "/v1/certifications", {})).status).toBe(401);
  expect((await firm.get("/v1/certification")).body).toMatchObject({ id: firm.id, firm: "HOUSE", status: "waiting" });
  expect((await firm.post("/v1/certification/positions", { positions: [] })).body.code).toBe("NOT_EXPECTED");
  expect((await firm.put("/v1/control/series/X/status", { status: "halted" })).status).toBe(403);
});

test("lists page, and what is no certification is a 404", async () => {
  const { url } = await testServer();
  const ids = [];
  for (const suite of ["initiator", "initiator", "initiator"]) ids.push((await create(url, { suite })).id);
  const { firms, created } = await testSession(url);
  expect((await callerAt(url, "").all("/v1/certifications", 2)).map(({ id }) => id)).toEqual(ids);
  expect((await firms.MM1!.get("/v1/certification")).status).toBe(404);
  expect((await firms.MM1!.post("/v1/certification/stop", { reason: "interrupted" })).status).toBe(404);
  expect((await call(url, undefined, "GET", `/v1/certifications/${created.id}`)).status).toBe(404);
});

test("a mistake in the scenarios is a 400 with its line, and makes no session", async () => {
  const { url } = await testServer();
  const { status, body } = await call(url, undefined, "POST", "/v1/certifications", {
    scenarios: "scenarios: 3\nseries: 4",
  });
  expect([status, body.detail]).toEqual([400, expect.stringContaining("line 2: series must be of type array")]);
  expect((await call(url, undefined, "GET", "/v1/sessions")).body.items).toEqual([]);
});

test("a restart keeps a finished report and a waiting run, and makes a running one inconclusive", async () => {
  const db = join(scratchFolder(), "cube.db");
  const first = await testServer({ db });
  const request = { scenarios: fileOf([auction()], [auction({ atMs: 500_000 })]), seed: 5 };
  const [finished, running, waiting] = [
    await create(first.url, request),
    await create(first.url, request),
    await create(first.url, request),
  ];
  await finished.post("/v1/certification/stop", { reason: "programExited" });
  const before = (await finished.get("/v1/certification")).text;
  await (await running.stream()).until(({ type }) => type === "auctionEnded");
  await first.close();

  const { url } = await testServer({ db });
  expect((await call(url, undefined, "GET", `/v1/certifications/${finished.id}`)).text).toBe(before);
  expect(JSON.parse(before).verdict).toBe("fail");
  const cut = callerAt(url, running.token);
  expect((await cut.get("/v1/certification")).body).toMatchObject({
    status: "finished",
    verdict: "inconclusive",
    seed: 5,
  });
  expect((await cut.all("/v1/events")).at(-1)).toMatchObject({ type: "certificationEnded", verdict: "inconclusive" });
  expect((await cut.get("/v1/session")).body.seed).toBe(5);
  await (await callerAt(url, waiting.token).stream()).until(({ type }) => type === "rfr");
});

test("a run that waits can leave memory, and still begins", async () => {
  const { url, registry } = await testServer();
  const firm = await create(url, { scenarios: fileOf([auction()]) });
  registry.evictIdle();
  registry.evictIdle();
  expect(registry.sessionsInMemory).toEqual([]);
  await (await firm.stream()).until(({ type }) => type === "rfr");
});

test("the three faults reach real connections", async () => {
  const { url, registry, certifier } = await testServer();
  const scenarios = fileOf(...["outage", "lostAnswer", "throttle"].map((fault) => [auction({ fault })]));
  const { token } = await certifier.create({ scenarios }, "manual");
  const { session } = registry.authenticate(token)!;
  const run = certifier.runOf(session)!;
  const firm = callerAt(url, token);
  async function runUntil(done: () => unknown) {
    while (!done()) {
      session.catchUp(Math.min(run.nextDue, session.nextDue()));
      run.wake();
      await session.committed();
    }
  }
  const respond = (id: string) =>
    firm.post(`/v1/auctions/${id}/responses`, { clientOrderId: id, side: "sell", quantity: 10, price: "1.20" });

  const stream = await firm.stream();
  await runUntil(() => run.history.auctions.A1);
  expect((await respond("A1")).status).toBe(201);
  expect(await stream.closed).toBe(1013);
  const closedAt = session.now();
  session.catchUp(closedAt + 1_499_999);
  await expect(firm.stream()).rejects.toThrow("503");
  session.catchUp(closedAt + 1_500_000);
  const resumed = await firm.stream(stream.events().at(-1).seq);
  expect(await resumed.until(({ type }) => type === "fill")).toMatchObject({ auctionId: "A1", quantity: 10 });

  await runUntil(() => run.history.auctions.A2);
  await expect(respond("A2")).rejects.toThrow("fetch failed");
  expect((await respond("A2")).body.orderId).toBe("FIRM-2");

  await runUntil(() => run.history.auctions.A3);
  const { status, headers } = await respond("A3");
  expect([status, headers.get("retry-after")]).toEqual([429, "1"]);

  await runUntil(() => run.history.positions);
  const positions = [{ instrument: "xyz   270115c00050000", quantity: -20 }];
  expect((await firm.post("/v1/certification/positions", { positions })).body.verdict).toBe("pass");
  expect(await resumed.until(({ type }) => type === "certificationEnded")).toMatchObject({ verdict: "pass" });
  expect((await firm.get("/v1/certification")).body.verdict).toBe("pass");
  expect((await firm.post("/v1/certification/positions", { positions })).status).toBe(409);
});

test("a silent stream carries no event, heartbeat, ping or pong, and is closed after 5 s", async () => {
  const { url, registry, certifier } = await testServer({ pingMs: 20 });
  const { token } = await certifier.create({ scenarios: fileOf([auction({ fault: "silence" })]) }, "manual");
  const { session } = registry.authenticate(token)!;
  const run = certifier.runOf(session)!;
  const firm = callerAt(url, token);
  const silent = new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=${token}`);
  const heard: string[] = [];
  for (const kind of ["message", "ping", "pong"]) silent.on(kind, (data) => heard.push(`${kind} ${data}`));
  const closed = once(silent, "close");
  await once(silent, "message");
  session.catchUp(run.nextDue);
  run.wake();
  await firm.post("/v1/auctions/A1/responses", { side: "sell", quantity: 10, price: "1.20" });
  const silentFrom = session.now();
  // A new stream works, and its heartbeat shows that the old one has had the time for one, and for many pings.
  const fresh = await firm.stream();
  await vi.waitFor(() => expect(heard.join()).toContain("orderAccepted"));
  session.catchUp(silentFrom + 4_999_999);
  run.wake();
  await fresh.until(({ type }) => type === "fill");
  const before = heard.length;
  silent.ping();
  await fresh.until(({ type }) => type === "heartbeat");
  expect([heard.slice(before), heard.join().includes('"fill"'), silent.readyState]).toEqual([
    [],
    false,
    WebSocket.OPEN,
  ]);
  session.catchUp(silentFrom + 5_000_000);
  run.wake();
  expect((await closed)[0]).toBe(1013);
});
