import { once } from "node:events";
import { request } from "node:http";
import { describe, expect, test } from "vitest";
import WebSocket from "ws";
import { StartError, startServer } from "../../src/server.js";
import { testServer, testSession } from "../support/sandbox.js";

const PAGE = "http://localhost:5173";
const allowOrigin = ["https://desk.example", PAGE];

const asking = { "access-control-request-method": "DELETE", "access-control-request-headers": "authorization" };
const preflight = (url: string, origin: string) =>
  fetch(`${url}/v1/orders/MM1-1`, { method: "OPTIONS", headers: { origin, ...asking } });

describe.each([undefined, "key"])("with the admin key %s", (adminKey) => {
  test("an allowed origin's preflight needs no token", async () => {
    const { status, headers } = await preflight((await testServer({ adminKey, allowOrigin })).url, PAGE);
    expect([status, headers.get("access-control-allow-origin"), headers.get("vary")]).toEqual([204, PAGE, "Origin"]);
    expect(headers.get("access-control-allow-methods")).toMatch(/PUT, PATCH, DELETE/);
    expect(headers.get("access-control-allow-headers")).toMatch(/Authorization, Content-Type/);
    expect(headers.has("access-control-allow-credentials")).toBe(false);
  });

  test("any other origin, and by default every one, is refused and told the flag", async () => {
    const [closed, open] = [await testServer({ adminKey }), await testServer({ adminKey, allowOrigin })];
    const others = ["http://localhost:51730", "https://localhost:5173", "https://desk.example.org", "null"];
    for (const reply of [preflight(closed.url, PAGE), ...others.map((origin) => preflight(open.url, origin))]) {
      expect((await reply).headers.has("access-control-allow-origin")).toBe(false);
      expect(await (await reply).json()).toMatchObject({
        status: 403,
        detail: expect.stringContaining("--allow-origin"),
      });
    }
  });

  test("an allowed page can read every reply, and open the stream", async () => {
    const { url, firms } = await testSession((await testServer({ adminKey, allowOrigin })).url, {}, adminKey);
    const { token } = firms.MM1;
    for (const [path, status, bearer = token] of [
      ["/v1/session", 200],
      ["/v1/export/orders", 200],
      ["/v1/orders?limit=x", 400],
      ["/v1/orders/%zz", 400],
      ["/v1/session", 401, "unknown"],
      ["/v1/statistics", 403],
      ["/v1/nothing", 404],
      ["/v1/control/firms", 405],
    ] as const) {
      const reply = await fetch(url + path, { headers: { origin: PAGE, authorization: `Bearer ${bearer}` } });
      await reply.text();
      expect([path, reply.status, reply.headers.get("access-control-allow-origin")]).toEqual([path, status, PAGE]);
      expect(reply.headers.get("access-control-expose-headers")).toContain("Retry-After");
    }
    const socket = new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=${token}`, { origin: PAGE });
    expect(JSON.parse((await once(socket, "message"))[0]).type).toBe("hello");
  });
});

test("allowing an origin opens no other door", async () => {
  const { url, firms } = await testSession((await testServer({ allowOrigin })).url);
  const headers = { origin: PAGE, host: "rebound.example" };
  const [reply] = await once(request(`${url}/healthz`, { headers }).end(), "response");
  expect(reply.resume().statusCode).toBe(403);
  const stream = `${url.replace("http", "ws")}/v1/stream?token=${firms.MM1.token}`;
  expect((await once(new WebSocket(stream, { origin: "https://other.example" }), "error"))[0].message).toContain("403");
  const keyed = await testServer({ allowOrigin, adminKey: "key" });
  expect((await fetch(`${keyed.url}/v1/sessions`, { headers: { origin: PAGE } })).status).toBe(401);
});

test.each([
  ["*", "no wildcard"],
  ["https://*.desk.example", "no wildcard"],
  ["null", "http:// or https://"],
  ["", "http:// or https://"],
  ["localhost:5173", "http:// or https://"],
  [`${PAGE}/`, `would send ${PAGE},`],
  [`${PAGE}\r\n`, `would send ${PAGE},`],
  ["https://Desk.example:443/app", "would send https://desk.example,"],
])("the origin %j stops the start", async (origin, advice) => {
  const error = await startServer({ allowOrigin: [PAGE, origin] }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(StartError);
  expect(error.message).toContain(advice);
});
