import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { A, call, pair, quote, testServer, testSession } from "../support/sandbox.js";

const order = (more = {}) => ({ instrument: A, side: "buy", quantity: 10, price: "1.10", ...more });
const json = (more = {}) => JSON.stringify(order({ clientOrderId: "café", ...more }));

async function open() {
  const session = await testSession((await testServer()).url);
  const raw = async (body, headers = {}, method = "POST", path = "/v1/orders") => {
    const authorization = `bearer ${session.firms.MM1.token}`;
    const reply = await fetch(session.url + path, { method, headers: { authorization, ...headers }, body });
    return { status: reply.status, type: reply.headers.get("content-type"), body: (await reply.json()) as any };
  };
  return { ...session, raw };
}

describe("a request is taken as people send it", () => {
  test.each([
    ["with a byte-order mark", Buffer.from(`\ufeff${json()}`), "application/json"],
    ["with a charset", Buffer.from(json()), "application/json; charset=UTF-8"],
    ["in Latin-1, so marked", Buffer.from(json(), "latin1"), 'application/json; charset="ISO-8859-1"'],
    ["in UTF-16", Buffer.from(`\ufeff${json()}`, "utf16le"), "application/json"],
    ["in big-endian UTF-16", Buffer.from(json(), "utf16le").swap16(), "application/json"],
    ["as curl's form", Buffer.from(json()), "application/x-www-form-urlencoded"],
    ...["json", " ", "application/json, application/json"].map((type) => [`as "${type}"`, json(), type]),
    ["with no content type", Buffer.from(json()), undefined],
    ["with null for optional fields", json({ capacity: null, type: null, displayQuantity: null }), "text/plain"],
    ["with enums in any case", json({ side: "BUY", capacity: "Firm", timeInForce: "DAY" }), "application/json"],
    ["with a padded, lower-case symbol", json({ instrument: "xyz   270115c00050000" }), "application/json"],
    ...[1.1, "1.1", "1.100", "+1.10", " 1.10"].map((price) => [
      `with the price ${JSON.stringify(price)}`,
      json({ price }),
      "application/json",
    ]),
  ])("%s", async (_, body, type) => {
    const { raw } = await open();
    expect(await raw(body, type ? { "content-type": type } : {})).toMatchObject({
      status: 201,
      body: { clientOrderId: "café", instrument: A, side: "buy", price: "1.10", capacity: "firm" },
    });
  });

  test("with a JSON content type and no body", async () => {
    const { raw } = await open();
    await raw(json());
    expect(
      (await raw(undefined, { "content-type": "application/json" }, "DELETE", "/v1/orders/mm1-1")).body.status,
    ).toBe("cancelled");
  });

  test("with an offer to upgrade to HTTP/2, as Java's client makes on every request", async () => {
    const { url, firms } = await open();
    const upgrade = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "AAEAAEAAAAIAAAAB" };
    const headers = { ...upgrade, authorization: `Bearer ${firms.MM1.token}` };
    for (const [method, path, body, status] of [
      ["POST", "orders", json(), 201],
      ["GET", "orders", "", 200],
      ["DELETE", "orders/MM1-1", "", 200],
    ] as const) {
      const [reply] = await once(request(`${url}/v1/${path}`, { method, headers }).end(body), "response");
      expect([reply.statusCode, await text(reply)]).toEqual([status, expect.stringContaining("café")]);
    }
  });

  test("with prices that binary fractions get wrong", async () => {
    const { firms } = await open();
    for (const [sent, price] of [
      [1.15, "1.15"],
      [0.07, "0.07"],
      [0.29, "0.29"],
      [99999.99, "99999.99"],
    ]) {
      expect((await firms.MM1.post("/v1/orders", order({ price: sent, timeInForce: "ioc" }))).body.price).toBe(price);
    }
  });
});

describe("all else is a 400 that names the field and the cause", () => {
  test.each([
    ["/v1/orders", order({ price: "1.105" }), "/price", 'whole cents, not "1.105"'],
    ["/v1/orders", order({ price: 0.1 + 0.2 }), "/price", "whole cents"],
    ["/v1/orders", order({ price: "1,10" }), "/price", "price in dollars"],
    ["/v1/orders", order({ price: "0x10" }), "/price", "price in dollars"],
    ["/v1/orders", order({ price: 100000 }), "/price", "99,999.99"],
    ["/v1/orders", order({ price: "-1.00" }), "/price", "above zero"],
    ["/v1/orders", order({ price: null }), "/price", "required for a limit order"],
    ["/v1/orders", order({ quantity: true }), "/quantity", "integer, not true"],
    ["/v1/orders", order({ quantity: "10" }), "/quantity", 'integer, not "10"'],
    ["/v1/orders", order({ quantity: null }), "/quantity", "integer, not null"],
    ["/v1/orders", order({ quantity: 1_000_000 }), "/quantity", "at most 999999"],
    ["/v1/orders", order({ side: "long" }), "/side", "buy, sell"],
    ["/v1/orders", order({ qty: 1 }), "/qty", "not a known field"],
    ["/v1/orders", order({ type: "market" }), "/price", "left out"],
    ["/v1/orders", order({ type: "market", price: null, allOrNone: true }), "/allOrNone", "market order"],
    ["/v1/orders", order({ displayQuantity: 1, allOrNone: true }), "/displayQuantity", "allOrNone"],
    ["/v1/orders", order({ displayQuantity: 1, timeInForce: "ioc" }), "/displayQuantity", "ioc"],
    ["/v1/orders", order({ displayQuantity: 11 }), "/displayQuantity", "11 is above 10"],
    ["/v1/orders", [order()], "", "object"],
    ["/v1/auctions", pair({ contra: { guarantee: "stop" } }), "/contra/price", "required for stop"],
    ["/v1/auctions", pair({ contra: { guarantee: "autoMatch", price: 1 } }), "/contra/price", "left out"],
    ["/v1/auctions", pair({ contra: undefined }), "/contra", "required"],
    ["/v1/sessions", { firms: ["mm"] }, "/firms/0", "A-Z0-9"],
    ["/v1/sessions", { firms: ["X", "X"] }, "/firms/1", "repeats X"],
    ["/v1/sessions", { windowMs: { min: 800 } }, "/windowMs/min", "800 is above 750"],
    ["/v1/sessions", { series: [{ symbol: "XYZ" }] }, "/series/0/symbol", "OCC symbol"],
    ["/v1/sessions", { series: [{ symbol: "XYZ270230C00050000" }] }, "/series/0/symbol", "no date"],
    [
      "/v1/sessions",
      { series: [{ symbol: A, awayQuote: quote("0.00", "1") }] },
      "/series/0/awayQuote/bid/price",
      '"bid": null',
    ],
  ])("%s with %j", async (path, body, field, cause) => {
    const { firms } = await open();
    const reply = await firms.MM1.post(path, body);
    expect(reply.body).toMatchObject({ status: 400, code: "INVALID_REQUEST", errors: [{ path: field }] });
    expect(reply.body.detail).toContain(cause);
    expect(await firms.MM1.all("/v1/events")).toEqual([]);
  });

  test.each([
    ['{"side": buy}', {}, "not valid JSON"],
    [Buffer.from(json(), "latin1"), {}, "cannot be read as"],
    [json(), { "content-type": "application/json; charset=klingon" }, "klingon"],
    [json(), { "content-encoding": "gzip" }, "Content-Encoding"],
    [json({ clientOrderId: "\ud800" }), {}, "not valid Unicode"],
    [json().replace('"1.10"', "1e999"), {}, "Infinity"],
    [`{"__proto__": {"price": 1}, ${json().slice(1)}`, {}, "__proto__"],
    ["[".repeat(30_000) + "]".repeat(30_000), {}, "nested more than 32"],
  ])("a body that is broken (%#)", async (body, headers, cause) => {
    const reply = await (await open()).raw(body, headers);
    expect([reply.status, reply.type]).toEqual([400, "application/problem+json; charset=utf-8"]);
    expect(reply.body.detail).toContain(cause);
  });

  test.each([
    "orders?limit=1001",
    "orders?limit=x",
    "orders?after=MM2-1",
    "auctions?after=9",
    "events?after=-1",
    "events?after=-Infinity",
    "fills?after=-1e999",
    "stream?after=-Infinity",
    "events?limit=Infinity",
    "events?afer=1",
    "instruments?after=S9",
  ])("the query %s", async (target) => {
    const { body } = await (await open()).firms.MM1.get(`/v1/${target}`);
    expect(body).toMatchObject({ code: "INVALID_REQUEST", errors: [{ path: `/${/\?(\w+)/.exec(target)![1]}` }] });
  });

  test("a quote whose bid is not below its ask, or that says nothing", async () => {
    const { firms } = await open();
    expect((await firms.MM1.put(`/v1/quotes/${A}`, quote("1.10", "1.10"))).body.detail).toContain(
      "1.10 is not below 1.10",
    );
    expect((await firms.MM1.put(`/v1/quotes/${A}`)).body.detail).toContain("at least one of: bid, ask");
  });
});

test("what is no route, no URL or no HTTP at all gets a problem too", async () => {
  const { url } = await testServer();
  expect((await call(url, undefined, "GET", "/v2/orders")).body.code).toBe("NOT_FOUND");
  expect((await (await fetch(`${url}/v1/orders/%zz`)).json()) as any).toMatchObject({ code: "INVALID_REQUEST" });
  const socket = connect(Number(new URL(url).port), "127.0.0.1").end("8=FIX.4.2\u00019=5\r\n\r\n");
  expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 400 .*problem\+json.*INVALID_REQUEST/s);
});
