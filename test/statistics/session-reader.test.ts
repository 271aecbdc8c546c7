// What happens to a report while its session goes on. The reads are held at a known row, so nothing here is timed.
import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { exportOf } from "../../src/statistics/export/export.js";
import { liveSessionReader } from "../../src/statistics/live-reader.js";
import { SessionReader } from "../../src/statistics/session-reader.js";
import { A, ok, quote, testServer, testSession } from "../support/sandbox.js";
import { workedSession } from "./worked-session.js";

/** Holds the first reader that has paused `after` times, until it is released. */
function holdReader(after = 0) {
  const { pause } = SessionReader.prototype;
  let release = () => {};
  let calls = 0;
  const held = new Promise<void>((reached) => {
    const spy = vi.spyOn(SessionReader.prototype, "pause").mockImplementation(async function (this: SessionReader) {
      if (calls++ === after) {
        spy.mockRestore();
        reached();
        await new Promise<void>((resolve) => {
          release = resolve;
        });
      }
      return pause.call(this);
    });
  });
  return { held, release: () => release() };
}

/** Over 1,000 events, which is several chunks of an export. */
async function longSession() {
  const server = await testServer();
  const session = await testSession(server.url);
  for (let size = 1; size <= 220; size++)
    await ok(session.firms.MM1!.put(`/v1/quotes/${A}`, quote("1.01", "1.19", size)));
  return { server, ...session, live: server.registry.sessionsInMemory[0]! };
}

test.each(["statistics", "scorecard?firm=BROKER", "export/events", "export/fills"])(
  "%s leaves out what happens while it is being made",
  async (path) => {
    const { operator, firms, advance } = await workedSession();
    const before = (await operator.get(`/v1/${path}`)).text;
    const { held, release } = holdReader();
    const during = operator.get(`/v1/${path}`);
    await held;
    await advance(600);
    await ok(firms.MM1!.post("/v1/orders", { instrument: A, side: "buy", quantity: 1, price: "1.05" }));
    release();
    expect((await during).text).toBe(before);
    expect((await operator.get(`/v1/${path}`)).text).not.toBe(before);
  },
);

test.each(["statistics", "export/events"])("%s fails if its session is deleted before it replies", async (path) => {
  const { operator } = await workedSession();
  const { held, release } = holdReader();
  const during = operator.get(`/v1/${path}`);
  await held;
  await ok(operator.delete("/v1/session"));
  release();
  const { status, body, headers } = await during;
  expect([status, body.code, headers.get("content-disposition")]).toEqual([503, "SERVICE_UNAVAILABLE", null]);
});

test("an export that has begun is broken off, and not ended, if its session is deleted", async () => {
  const { url, operator } = await longSession();
  const { held, release } = holdReader(800);
  const response = await fetch(`${url}/v1/export/events`, { headers: { authorization: `Bearer ${operator.token}` } });
  await held;
  await ok(operator.delete("/v1/session"));
  release();
  expect(response.status).toBe(200);
  await expect(response.text()).rejects.toThrow("terminated");
});

test("a report keeps its session in memory, and stops reading once its client has gone", async () => {
  const { url, operator, live } = await longSession();
  const { held, release } = holdReader();
  const client = new AbortController();
  const headers = { authorization: `Bearer ${operator.token}` };
  const during = fetch(`${url}/v1/statistics`, { headers, signal: client.signal }).catch(() => {});
  await held;
  expect(live.isIdle).toBe(false);
  client.abort();
  await during;
  await vi.waitFor(() => expect(live.isIdle).toBe(true), 10_000);
  const reads = vi.spyOn(live.store.orders, "list");
  release();
  // Readers share one yield queue, so a reader that had carried on would have read by the end of these reports.
  await ok(operator.get("/v1/scorecard?firm=MM1"));
  await operator.get("/v1/export/events");
  expect(reads).not.toHaveBeenCalled();
});

test("an export reads no further ahead than its reader takes", async () => {
  const { live } = await longSession();
  const reads = vi.spyOn(live.store.events, "list");
  const stream = exportOf(liveSessionReader(live, null, new AbortController().signal), "events");
  await once(stream, "readable");
  for (let turn = 0; turn < 2000; turn++) await setImmediate();
  const ahead = reads.mock.calls.length;
  await stream.toArray();
  expect(ahead).toBeLessThan(reads.mock.calls.length / 2);
});
