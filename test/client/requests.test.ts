import { text } from "node:stream/consumers";
import { inspect } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ApiError, ConnectionError, CubeClient, CubeError } from "../../src/client/index.js";
import { A, pair, quote, testServer } from "../support/sandbox.js";
import { behindProxy, failureOf, type RequestFault, testClient } from "./proxy.js";

const ORDER = { instrument: A, side: "buy", quantity: 10, price: "1.05" } as const;
const RESPONSE = { side: "sell", quantity: 10, price: "1.15" } as const;
const THROTTLED = { status: 429, code: "RATE_LIMITED" };
const UNAVAILABLE = { status: 503, code: "STORAGE_UNAVAILABLE" };

describe("an order is tried again under one generated clientOrderId, and is entered once", () => {
  const FAULTS: RequestFault[][] = [
    ["loseRequest"],
    ["loseReply"],
    ["halfReply"],
    ["badGateway"],
    [UNAVAILABLE],
    ["loseReply", THROTTLED, "halfReply"],
  ];
  test.each(FAULTS.map((faults) => [faults]))("after %j", async (faults) => {
    const { client, proxy, firms } = await behindProxy();
    proxy.faults.push(...faults);
    const order = await client.submitOrder(ORDER);
    expect(proxy.requests.map(({ body }) => body)).toEqual(
      Array(faults.length + 1).fill({ ...ORDER, clientOrderId: order.clientOrderId }),
    );
    expect(await firms.MM1.all("/v1/orders")).toEqual([order]);
  });

  test("after a reply that never comes", async () => {
    const { client, proxy, firms } = await behindProxy({ timeoutMs: 500, retries: 100 });
    proxy.faults.push("hang");
    const order = await client.submitOrder(ORDER);
    expect(await firms.MM1.all("/v1/orders")).toEqual([order]);
  });

  test("as are a pair and a response, under the caller's id if it gives one", async () => {
    const { client, proxy, firms, operator } = await behindProxy();
    proxy.faults.push("loseReply", "none", "loseReply");
    const { auctionId } = await testClient({ url: proxy.url, token: firms.BROKER.token }).startAuction(pair() as any);
    await client.respond(auctionId, { ...RESPONSE, clientOrderId: "mine" });
    expect(proxy.requests.length).toBe(4);
    expect((await operator.all("/v1/orders")).map(({ kind }) => kind)).toEqual(["cube", "contra", "gtx"]);
    expect((await client.getOrder("MM1-1")).clientOrderId).toBe("mine");
  });

  test("while the same object sent twice is two orders", async () => {
    const { client } = await behindProxy();
    const order = { ...ORDER };
    expect([(await client.submitOrder(order)).orderId, (await client.submitOrder(order)).orderId]).toEqual([
      "MM1-1",
      "MM1-2",
    ]);
  });
});

test("when the tries run out, the error holds what is needed to learn the outcome", async () => {
  const { client, proxy } = await behindProxy({ retries: 1 });
  proxy.faults.push("loseReply", THROTTLED);
  const error = await failureOf(client.submitOrder(ORDER));
  expect(error).toMatchObject({ code: "RATE_LIMITED", mayHaveRun: true });
  expect((await client.submitOrder({ ...ORDER, clientOrderId: error.clientOrderId })).orderId).toBe("MM1-1");
});

describe("what could act twice", () => {
  const UNSAFE = {
    quote: ({ client }) => client.quote(A, quote("1.00", "1.20")),
    modifyOrder: ({ client }) => client.modifyOrder("MM1-1", { quantity: 1 }),
    createSession: ({ control }) => control.createSession(),
    deleteSession: ({ control }) => control.deleteSession(),
    addFirm: ({ control }) => control.addFirm("MM3"),
    addSeries: ({ control }) => control.addSeries({ symbol: "XYZ270115C00060000" }),
    setAwayQuote: ({ control }) => control.setAwayQuote(A, quote("1.00", "1.20")),
    "a planned close": ({ control }) => control.setStatus(A, { status: "open", closesInMs: 5000 }),
    advanceClock: ({ control }) => control.advanceClock(100),
  };
  test.each(Object.entries(UNSAFE))("is not sent again after a lost reply: %s", async (_name, send) => {
    const session = await behindProxy();
    session.proxy.faults.push("loseReply");
    const error = await failureOf(send(session));
    expect(error).toBeInstanceOf(ConnectionError);
    expect([error.mayHaveRun, session.proxy.requests.length]).toEqual([true, 1]);
  });

  test("is sent again when it was turned away", async () => {
    const { client, proxy } = await behindProxy();
    proxy.faults.push(THROTTLED, UNAVAILABLE);
    expect((await client.quote(A, quote("1.00", "1.20"))).bid?.orderId).toBe("MM1-1");
  });

  test("is sent again while nothing listens, until the server is there", async () => {
    const { url, close } = await testServer();
    await close();
    const refused = await failureOf(testClient({ url, retries: 0 }).createSession());
    expect(refused).toMatchObject({ mayHaveRun: false, message: expect.stringContaining("ECONNREFUSED") });
    const client = testClient({ url, retries: 100 });
    const created = client.createSession();
    await new Promise((resolve) => setTimeout(resolve, 100));
    await testServer({ port: Number(new URL(url).port) });
    const { id } = await created;
    expect((await client.listSessions()).items.map((session) => session.id)).toEqual([id]);
  });

  test("but not an advance after a 503, since part of it may be stored", async () => {
    const { control, proxy } = await behindProxy();
    proxy.faults.push(UNAVAILABLE);
    expect(await failureOf(control.advanceClock(100))).toMatchObject({ status: 503, mayHaveRun: true });
  });
});

test("a cancel whose reply was lost gives the cancelled order, and a second cancel is refused", async () => {
  const { client, proxy } = await behindProxy();
  const { orderId } = await client.submitOrder(ORDER);
  proxy.faults.push("loseReply");
  expect((await client.cancelOrder(orderId)).status).toBe("cancelled");
  expect((await failureOf(client.cancelOrder(orderId))).code).toBe("ORDER_NOT_OPEN");
});

test("a lost cancel of an order that has been filled is not taken for a success", async () => {
  const { client, proxy, firms } = await behindProxy();
  const { orderId } = await client.submitOrder(ORDER);
  await firms.MM2.post("/v1/orders", { ...ORDER, side: "sell" });
  proxy.faults.push("loseReply");
  expect(await failureOf(client.cancelOrder(orderId))).toMatchObject({ code: "ORDER_NOT_OPEN", mayHaveRun: false });
});

describe("Retry-After", () => {
  test.each([
    ["in seconds", () => "1"],
    ["as a date", () => new Date(Date.now() + 2500).toUTCString()],
  ])("%s is waited out", async (_name, header) => {
    const { client, proxy } = await behindProxy();
    const start = performance.now();
    proxy.faults.push({ ...THROTTLED, retryAfter: header() });
    await client.submitOrder(ORDER);
    expect(proxy.requests[1]!.at - start).toBeGreaterThanOrEqual(1000);
  });

  test("of over a minute is left to the caller", async () => {
    const { client, proxy } = await behindProxy();
    proxy.faults.push({ ...THROTTLED, retryAfter: "3600" });
    expect(await failureOf(client.getSession())).toMatchObject({ code: "RATE_LIMITED", retryAfterMs: 3_600_000 });
  });

  test("lets a burst through the server's own rate limit", async () => {
    const { client } = await behindProxy({}, { rateLimit: 5 });
    const orders = await Promise.all(Array.from({ length: 12 }, () => client.submitOrder(ORDER)));
    expect(new Set(orders.map(({ orderId }) => orderId)).size).toBe(12);
  });
});

describe("errors", () => {
  test("a refusal carries its code, rule and figures, and is not tried again", async () => {
    const { client, proxy, firms, advance } = await behindProxy();
    await firms.BROKER.post("/v1/auctions", pair());
    await advance(603.5);
    proxy.faults.push("loseReply");
    const error = await failureOf(client.respond("A1", RESPONSE));
    expect(error).toBeInstanceOf(ApiError);
    expect(error).toBeInstanceOf(CubeError);
    expect(error).toMatchObject({
      status: 422,
      code: "AUCTION_ENDED",
      rule: "971.1NY(c)(2)(B)",
      lateByMs: 3.5,
      mayHaveRun: false,
    });
    expect(proxy.requests.length).toBe(2);
  });

  test("a bad request names its fields", async () => {
    const { client } = await behindProxy();
    const { errors } = await failureOf(client.submitOrder({ ...ORDER, price: 1.005 }));
    expect(errors.map(({ path }) => path)).toEqual(["/price"]);
  });

  test("a reply that is not the sandbox's says so", async () => {
    const { client, proxy } = await behindProxy();
    proxy.faults.push({ status: 404 });
    expect(await failureOf(client.getSession())).toMatchObject({ name: "ConnectionError", status: 404 });
  });

  test("an export that is broken off throws", async () => {
    const { client, proxy } = await behindProxy();
    proxy.faults.push("halfReply");
    expect(await failureOf(text(client.export("orders")))).toBeInstanceOf(ConnectionError);
  });

  test("closing gives up a request in flight, and takes no more", async () => {
    const { client, proxy } = await behindProxy({ timeoutMs: 600_000 });
    proxy.faults.push("hang");
    const failed = failureOf(client.submitOrder(ORDER));
    await expect.poll(() => proxy.requests.length, { timeout: 60_000 }).toBe(1);
    client.close();
    expect(await failed).toMatchObject({ name: "ConnectionError", mayHaveRun: true });
    await expect(client.getSession()).rejects.toThrow("The client is closed.");
  });

  test("an id cannot name another route", async () => {
    const { control } = await behindProxy();
    expect((await failureOf(control.getOrder("../session"))).code).toBe("NOT_FOUND");
    for (const id of ["", "..", undefined])
      await expect(control.getOrder(id as string)).rejects.toThrow("is not an id");
  });

  test.each([
    [{}, "CUBE_URL"],
    [{ url: "localhost:8080" }, "must be like"],
    [{ url: "http://127.0.0.1", token: "a\nb" }, "printable"],
    [{ url: "http://127.0.0.1", retries: -1 }, "retries must be"],
  ])("the options %j are refused", (options, cause) => {
    expect(() => new CubeClient(options)).toThrow(cause);
  });
});

test("the environment's token goes to the environment's server only, and is never printed", async () => {
  const { url, firms } = await behindProxy();
  vi.stubEnv("CUBE_URL", `${url}/`).stubEnv("CUBE_TOKEN", firms.MM1.token);
  onTestFinished(() => void vi.unstubAllEnvs());
  const client = testClient({});
  expect((await client.getSession()).firm).toBe("MM1");
  expect((await failureOf(testClient({ url }).getSession())).status).toBe(401);
  expect(inspect(client, { depth: 9, showHidden: true })).not.toContain(firms.MM1.token);
});
