// Two sessions play the same requests, but for something hidden. Until the auction ends, no other firm can tell
// which of them it is in, by REST, the stream or the feed.
import fc from "fast-check";
import { expect, test } from "vitest";
import { startFeed, timelessBytes } from "../support/feed.js";
import { FLOW_FIRMS, flows, LATEST, player, readEverything, type Step } from "../support/flows.js";
import { A, B, ok, quote, testServer, testSession } from "../support/sandbox.js";

const dollars = (cents) => (cents / 100).toFixed(2);

/** What the rival goes on to do with a response. */
const FATES = {
  keep: () => {},
  cancel: (rival, { orderId }) => ok(rival.delete(`/v1/orders/${orderId}`)),
  cancelByClientOrderId: (rival, { clientOrderId }) => ok(rival.post("/v1/orders/cancel", { clientOrderId })),
  cancelAll: (rival) => ok(rival.post("/v1/orders/cancel", { all: true })),
  replace: (rival, { orderId }) => ok(rival.post(`/v1/orders/${orderId}/replace`, { quantity: 77 })),
  async disconnect(rival, { orderId }) {
    const watching = await rival.stream();
    (await rival.stream(undefined, { cancelOnDisconnect: true })).socket.close();
    await watching.until((event) => event.orderId === orderId && event.reason === "disconnected");
  },
};

const hiddenOrders = fc.array(
  fc.record({
    cents: fc.integer({ min: 1, max: 30 }),
    quantity: fc.integer({ min: 1, max: 900 }),
    capacity: fc.constantFrom("customer", "marketMaker"),
    fate: fc.constantFrom(...(Object.keys(FATES) as (keyof typeof FATES)[])),
  }),
  { maxLength: 4 },
);
const secrets = fc.record({
  stopCents: fc.integer({ min: 0, max: 10 }),
  allocationPercent: fc.constantFrom(undefined, 0, 20),
  hiddenOrders,
});

/** Each world has its own seed, so the window differs too. */
async function enter(url, instrument, { stopCents, allocationPercent, hiddenOrders }, opening: Step[], seed) {
  const session = await testSession(url, {
    firms: [...FLOW_FIRMS, "AGENT", "RIVAL"],
    windowMs: { min: 500, max: 1000 },
    seed,
  });
  const { top: topFeed, complex: complexFeed } = await startFeed(session.operator);
  const play = player();
  for (const step of opening) await play(session, step);
  const streams = await Promise.all(FLOW_FIRMS.map((firm) => session.firms[firm].stream(0)));
  const initiatingCents = instrument === A ? 120 : 20;
  // A Customer at the initiating price takes part only if the stop is there too.
  await session.firms.MM1.post("/v1/orders", {
    instrument: A,
    side: "sell",
    quantity: 5,
    price: "1.20",
    capacity: "customer",
  });
  const contra = { guarantee: "stop", price: dollars(initiatingCents - stopCents), allocationPercent };
  const started = await play(session, [
    "AGENT",
    "POST",
    "/v1/auctions",
    { instrument, side: "buy", quantity: 100, price: dollars(initiatingCents), contra },
  ]);
  expect(started.status).toBe(201);
  for (const [index, { cents, fate, ...rest }] of hiddenOrders.entries()) {
    const { status, body } = await play(session, [
      "RIVAL",
      "POST",
      `/v1/auctions/${LATEST}/responses`,
      { side: "sell", price: dollars(initiatingCents - 20 + cents), clientOrderId: String(index + 1), ...rest },
    ]);
    if (status === 201) await FATES[fate](session.firms.RIVAL, body);
  }
  return { session, play, streams, feed: [topFeed, complexFeed] };
}

async function allThatItSees(caller, stream) {
  const seen = await readEverything(caller);
  const { id, createdAt, ...settings } = (await caller.get("/v1/session")).body;
  for (const path of [
    "auctions/A1",
    "auctions/A2",
    "orders/RIVAL-1",
    "orders/AGENT-2",
    "orders?after=RIVAL-1",
    "orders?clientOrderId=1",
    "scorecard",
    ...EXPORTS,
  ]) {
    seen[path] = (await caller.get(`/v1/${path}`)).text.replaceAll(id, "");
  }
  seen.cancel = (await caller.delete("/v1/orders/RIVAL-1")).text;
  seen.replace = (await caller.post("/v1/orders/RIVAL-1/replace", { quantity: 1 })).text;
  await stream.until(({ seq }) => seq === settings.lastSeq);
  return { ...seen, settings, stream: stream.events() };
}

const EXPORTS = ["orders", "fills", "auctions", "events"].map((table) => `export/${table}`);

test.each([A, "S1"])(
  "in an auction in %s, a rival's GTX orders, the Contra's terms and the window leave no trace",
  async (instrument) => {
    const { url } = await testServer();
    let stepsCompared = 0;
    const property = fc.asyncProperty(secrets, secrets, flows(8), async (first, second, flow) => {
      const opening: Step[] = [
        ...flow.slice(0, 3),
        ["operator", "PUT", `/v1/control/series/${B}/away-quote`, quote("1.00", "1.20")],
      ];
      const worlds = [
        await enter(url, instrument, first, opening, 1),
        await enter(url, instrument, second, opening, 2),
      ];
      const compare = async (firm) => {
        const index = FLOW_FIRMS.indexOf(firm);
        const [here, there] = await Promise.all(
          worlds.map(({ session, streams }) => allThatItSees(session.firms[firm], streams[index])),
        );
        expect(here).toEqual(there);
      };
      const compareFeeds = async () => {
        const [here, there] = await Promise.all(worlds.map(({ feed }) => Promise.all(feed.map(timelessBytes))));
        expect(here).toEqual(there);
        expect(worlds[0]!.feed.flatMap(({ messages }) => messages).some(({ type }) => type === "rfq")).toBe(true);
      };
      await compare("MM1");
      await compareFeeds();
      for (const step of flow.slice(3)) {
        const replies = await Promise.all(worlds.map(({ session, play }) => play(session, step)));
        const events = await Promise.all(worlds.map(({ session }) => session.operator.all("/v1/events")));
        if (events.flat().some(({ type }) => type === "auctionEnded")) break;
        expect(replies[0].text).toBe(replies[1].text);
        if (step[0] !== "operator") await compare(step[0]);
        await compareFeeds();
        stepsCompared += 1;
      }
      for (const { session } of worlds) await ok(session.operator.delete("/v1/control/feed"));
    });
    await fc.assert(property, { seed: 6, numRuns: Number(process.env.CUBE_TEST_RUNS ?? 10) });
    expect(stepsCompared).toBeGreaterThan(10);
  },
);
