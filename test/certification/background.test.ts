// The work beside a run: its warm-up, and the jobs that leave the thread while auctions are live.
import { Socket } from "node:net";
import { PassThrough } from "node:stream";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { JOBS } from "../../src/certification/jobs/jobs.js";
import { JobWorker } from "../../src/certification/jobs/worker.js";
import { readOptions } from "../../src/certification/options.js";
import { submitAsHouse } from "../../src/gateway/house.js";
import { openPrivateExchange } from "../../src/server.js";
import { fastForward } from "../../src/warm-up/fast-forward.js";
import { WarmUps } from "../../src/warm-up/warm-ups.js";
import { call, callerAt, ok, pair, testServer, testSession } from "../support/sandbox.js";
import { auction, fileOf } from "./files.js";

const PATIENT = { timeout: 60_000, interval: 10 };
afterEach(() => vi.restoreAllMocks());

test.each([
  ["responder", false],
  ["responder", true],
  ["complex-responder", true],
] as const)("a warm-up's responses to %s are sound, with FIX %s", async (suite, isPillar) => {
  const exchange = await openPrivateExchange(await testServer({ adminKey: "key", rateLimit: 1 }), isPillar);
  onTestFinished(exchange.close);
  const history = await fastForward(exchange, { suite, isPillar, number: 2, maxAuctions: 1 }, () => false);
  const { sent, terms } = history.auctions.A1!;
  // A busy machine can make it late.
  expect(sent[0]!.code ?? "AUCTION_ENDED").toBe("AUCTION_ENDED");
  const side = terms.side === "buy" ? "sell" : "buy";
  expect(sent[0]!.order).toEqual({ side, quantity: terms.quantity, price: terms.initiatingPrice });
});

test("a warm-up that is cut short leaves no request behind, to fail in the server's log", async () => {
  const stream = new PassThrough();
  const server = await testServer({ log: { level: "error", stream } });
  const exchange = await openPrivateExchange(server, false);
  let requests = 0;
  server.app.server.on("request", () => requests++);
  const pass = { suite: "responder", isPillar: false, number: 2, maxAuctions: 1000 } as const;
  await fastForward(exchange, pass, () => requests > 40);
  await exchange.close();
  const before = requests;
  await server.close();
  expect([requests, String(stream.read() ?? "")]).toEqual([before, ""]);
});

test("a warm-up fails, and does not hang, where loopback connections seem to come from elsewhere", async () => {
  const exchange = await openPrivateExchange(await testServer(), false);
  onTestFinished(exchange.close);
  vi.spyOn(Socket.prototype as any, "_getpeername").mockReturnValue({ address: "127.0.0.2" });
  await expect(exchange.connectOverHttp(2)).rejects.toThrow("turned away");
});

test("a warm-up gives way to live auctions, and is not counted as done", async () => {
  const open = vi.fn(() => Promise.reject(new Error("no room")));
  const logError = vi.fn();
  const isLive = vi.fn(() => true);
  const warmUps = new WarmUps(open, isLive, logError);
  for (const opened of [0, 1]) {
    warmUps.start({ options: readOptions({}), planned: 1, gradedAs: null } as any);
    await vi.waitUntil(() => !warmUps.isRunning, PATIENT);
    expect([open.mock.calls.length, logError.mock.calls.length]).toEqual([opened, opened]);
    isLive.mockReturnValue(false);
  }
});

test("a warm-up that fails because its server is stopping logs nothing", async () => {
  const open = vi.fn(async () => {
    void warmUps.stop();
    throw new Error("connection closed");
  });
  const logError = vi.fn();
  const warmUps = new WarmUps(open, () => false, logError);
  warmUps.start({ options: readOptions({}), planned: 1, gradedAs: null } as any);
  await vi.waitUntil(() => !warmUps.isRunning, PATIENT);
  expect([open.mock.calls.length, logError.mock.calls]).toEqual([1, []]);
});

test("a process warms up once, for a real-time run, and leaves no trace", async () => {
  const stream = new PassThrough();
  const { url, app, certifier, registry, metrics } = await testServer({ warmUp: true, log: { level: "info", stream } });
  const warmUps = vi.spyOn(WarmUps.prototype, "start");
  const routed: string[] = [];
  app.server.on("request", ({ url }) => routed.push(url!));
  const scenarios = fileOf([auction()]);
  await certifier.create({ scenarios }, "manual");
  expect(warmUps).not.toHaveBeenCalled();

  await certifier.create({ scenarios });
  const warmUp = warmUps.mock.contexts[0] as WarmUps;
  const traces = async () => [
    registry.services.store.db.prepare("SELECT total_changes()").pluck().get(),
    (await metrics.commitTime.get()).values.at(-1),
    stream.readableLength,
  ];
  const before = await traces();
  await vi.waitUntil(() => !warmUp.isRunning, PATIENT);
  expect(routed).toEqual(["/v1/auctions/A1/responses"]);
  expect(await traces()).toEqual(before);

  await certifier.create({ scenarios });
  expect(warmUp.isRunning).toBe(false);
  expect((await ok(call(url, undefined, "GET", "/v1/sessions"))).items).toHaveLength(3);
});

test("beside live auctions a run is rehearsed, measured and graded on the worker, to the same result", async () => {
  const { url, certifier, registry } = await testServer();
  const create = (scenarios) => call(url, undefined, "POST", "/v1/certifications", { scenarios, window });
  const window = { min: 100, max: 100 };
  const mistake = fileOf([auction(), { cancel: "nothing" }]);
  const refusedInPlace = await create(mistake);
  vi.spyOn(certifier, "isLive").mockReturnValue(true);
  const jobs = vi.spyOn(JobWorker.prototype, "run");

  const refused = await create(mistake);
  expect([refused.status, refused.body]).toEqual([400, refusedInPlace.body]);
  const { id, token } = await ok(create(fileOf([auction()])));
  const firm = callerAt(url, token);
  const stream = await firm.stream();
  await vi.waitUntil(() => jobs.mock.settledResults[3]?.type === "fulfilled", PATIENT);
  expect(await ok(firm.get("/v1/certification"))).toMatchObject({ status: "running", timings: [{ id: "A1" }] });
  expect(await ok(firm.post("/v1/certification/stop", { reason: "interrupted" }))).toMatchObject({
    status: "finished",
  });
  await stream.until(({ type }) => type === "certificationEnded");

  const report = await ok(firm.get("/v1/certification"));
  const { history } = certifier.runOf(registry.authenticate(token)!.session)!;
  expect(history.reference[0]!.fills).toHaveLength(1);
  expect(report).toEqual(JOBS.conclude(history).report);
  expect(await certifier.regrade(id, {})).toEqual(report);
  const names = jobs.mock.calls.map(([name]) => name).filter((name) => name !== "closeReference");
  expect(names).toEqual(["resolveRequest", "resolveRequest", "playReference", "checkpoint", "conclude", "regrade"]);
});

test("the server is live while a real-time auction runs in another session", async () => {
  const { url, certifier, registry } = await testServer();
  const manual = await testSession(url);
  await ok(manual.firms.BROKER!.post("/v1/auctions", pair()));
  const { firms, operator } = await testSession(url, { clock: "realtime" });
  const { session } = registry.authenticate(operator.token)!;
  await operator.stream();
  expect(certifier.isLive()).toBe(false);
  submitAsHouse({ session, firm: Object.keys(firms)[0]! }, { type: "startAuction", body: pair() as any });
  expect([certifier.isLive(), certifier.isLive(session)]).toEqual([true, false]);

  // Drop the session's state, as a failed commit does. Reloading it for `isLive` would block the thread, or fail
  // another session's run.
  const { memory } = session as any;
  await session.committed();
  memory.drop();
  expect([certifier.isLive(), memory.loaded]).toEqual([true, undefined]);
});
