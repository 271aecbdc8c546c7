import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { serveCli } from "../support/cli.js";
import { FLOW_FIRMS, flows, player, readEverything } from "../support/flows.js";
import { pair, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";

const SETTINGS = { seed: 5, windowMs: undefined };

test("a restarted session gives the same replies and events as one that never stopped", async () => {
  const steady = await testServer();
  const db = join(scratchFolder(), "restarted.db");
  let server = await testServer({ db });
  const reached = new Set<string>();
  const property = fc.asyncProperty(flows(120), async (flow) => {
    const reference = await testSession(steady.url, SETTINGS);
    let session = await testSession(server.url, SETTINGS);
    const [playReference, play] = [player(), player()];
    for (const [index, command] of flow.entries()) {
      if (index % 50 === 49) {
        await server.close();
        server = await testServer({ db });
        session = sessionAt(server.url, session.created);
      }
      // To a session, a restart is only an eviction and a load. That is cheap enough to do before every command.
      server.registry.evictIdle();
      server.registry.evictIdle();
      expect(server.registry.sessionsInMemory).toEqual([]);
      expect((await play(session, command)).text).toBe((await playReference(reference, command)).text);
    }
    expect(await readEverything(session.operator)).toEqual(await readEverything(reference.operator));
    for (const firm of FLOW_FIRMS)
      expect(await readEverything(session.firms[firm])).toEqual(await readEverything(reference.firms[firm]));
    for (const { type, reason, legs } of await reference.operator.all("/v1/events"))
      reached.add(legs ? `complex ${type}` : (reason ?? type));
  });
  await fc.assert(property, { seed: 2, numRuns: Number(process.env.CUBE_TEST_RUNS ?? 6), endOnFailure: true });
  expect([...reached]).toEqual(
    expect.arrayContaining([
      "timer",
      "halt",
      "newAuction",
      "sameSideMarketable",
      "proRata",
      "replaced",
      "complex fill",
    ]),
  );
});

/** A real-time auction with the longest window, and a response from MM1. */
async function respondedAuction(url) {
  const session = await testSession(url, { clock: "realtime", windowMs: { min: 1000, max: 1000 } });
  const stream = await session.firms.MM1.stream();
  await session.firms.BROKER.post("/v1/auctions", pair());
  await session.firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 30, price: "1.15" });
  return { session, stream };
}

test.each(["SIGKILL", "SIGTERM"] as const)(
  "a real-time auction cut off by %s ends as halt, with the responses it had",
  async (signal) => {
    const args = ["--db", join(scratchFolder(), "halt.db")];
    // On a stalled machine the timer may win the race with the signal; that proves nothing, so it is run again.
    for (let attempt = 1; ; attempt++) {
      const first = await serveCli(args);
      const { session, stream } = await respondedAuction(first.url);
      first.child.kill(signal);
      const [closeCode, { status }] = await Promise.all([stream.closed, first.exited]);
      const second = await serveCli(args);
      const { body } = await sessionAt(second.url, session.created).operator.get("/v1/auctions/A1");
      second.child.kill("SIGKILL");
      await second.exited;
      if (body.reason === "timer" && attempt < 5) continue;

      expect(body.reason).toBe("halt");
      expect(body.executions).toEqual([
        { price: "1.15", quantity: 30 },
        { price: "1.18", quantity: 70 },
      ]);
      if (signal === "SIGTERM")
        expect([closeCode, status, stream.events().some(({ type }) => type === "fill")]).toEqual([1001, 0, true]);
      return;
    }
  },
);

test("a stalled subscriber does not keep the server from stopping", async () => {
  const server = await serveCli(["--db", ":memory:"]);
  const stream = await (await testSession(server.url)).firms.MM1.stream();
  stream.socket.pause();
  server.child.kill("SIGTERM");
  expect((await server.exited).status).toBe(0);
});

test("a request in flight when the server is told to stop gets its reply", async () => {
  const server = await testServer();
  const { firms } = await testSession(server.url);
  const sending = request(`${server.url}/v1/auctions`, {
    method: "POST",
    headers: { authorization: `Bearer ${firms.BROKER.token}` },
  });
  sending.flushHeaders();
  await once(server.app.server, "request");
  const stopped = server.close();
  const [reply] = await once(sending.end(JSON.stringify(pair())), "response");
  expect(reply.resume().statusCode).toBe(201);
  await stopped;
});
