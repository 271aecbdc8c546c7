// The statuses and headers that HTTP requires of errors. Every error also has a problem details body.
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { operationsOf } from "../support/operations.js";
import { call, testServer, testSession } from "../support/sandbox.js";

/** Sends bytes, and gives all that comes back until the server closes the connection. */
async function exchange(url: string, lines: string[], body = "") {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  socket.write(`${lines.join("\r\n")}\r\n\r\n${body}`);
  const reply = await text(socket);
  const head = reply.slice(0, reply.indexOf("\r\n\r\n")).toLowerCase();
  expect(head).toContain("content-type: application/problem+json");
  return { head, problem: JSON.parse(reply.slice(reply.indexOf("{"), reply.lastIndexOf("}") + 1)) };
}

test("every path replies to another method with 405, and allows the methods that the document gives it", async () => {
  const { url } = await testServer();
  const operations = await operationsOf(url);
  for (const { path } of operations) {
    // `/v1/orders/cancel` also fits `/v1/orders/{id}`.
    const fits = ({ template }) => new RegExp(`^${template.replace(/{\w+}/, "[^/]+")}$`).test(path);
    const methods = operations.filter(fits).map(({ method }) => method);
    if (methods.includes("GET")) methods.push("HEAD");
    const { body, headers } = await call(url, undefined, methods.includes("PUT") ? "PATCH" : "PUT", path);
    expect([body.status, body.code], path).toEqual([405, "METHOD_NOT_ALLOWED"]);
    expect(headers.get("allow")!.split(", ").sort(), path).toEqual(methods.sort());
  }
});

test.each([
  ["POST", "/v1/session/", 405],
  ["OPTIONS", "/v1/orders", 405],
  ["POST", "/", 405],
  ["POST", "/v1/nothing", 404],
  ["GET", "/docs/static/nothing.js", 404],
])("%s %s is a %d, whatever its body", async (method, path, status) => {
  const reply = await fetch((await testServer()).url + path, { method, body: method === "GET" ? undefined : "{" });
  expect(await reply.json()).toMatchObject({ status });
  expect(reply.headers.has("allow")).toBe(status === 405);
});

test("a 426 names the protocol, and still closes the connection if asked to", async () => {
  const { url, firms } = await testSession((await testServer()).url);
  const { status, headers } = await firms.MM1.get("/v1/stream");
  expect([status, headers.get("upgrade"), headers.get("connection")]).toEqual([426, "websocket", "Upgrade"]);
  const lines = [`GET /v1/stream?token=${firms.MM1.token} HTTP/1.1`, "Host: localhost", "Connection: close"];
  expect((await exchange(url, lines)).head).toContain("connection: upgrade, close");
});

const KEY = "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==";

test.each([
  [["Sec-WebSocket-Version: 13"], "Sec-WebSocket-Key"],
  [[KEY, "Sec-WebSocket-Version: 12"], "Sec-WebSocket-Version"],
  [[KEY, "Sec-WebSocket-Version: 13", "Sec-WebSocket-Protocol: a,,b"], "Sec-WebSocket-Protocol"],
])("a WebSocket handshake with %j is a problem that names %s", async (fields, named) => {
  const { url, firms } = await testSession((await testServer()).url);
  const start = [`GET /v1/stream?token=${firms.MM1.token} HTTP/1.1`, "Host: localhost"];
  const { head, problem } = await exchange(url, [...start, "Connection: Upgrade", "Upgrade: websocket", ...fields]);
  expect(problem).toMatchObject({ status: 400, code: "INVALID_REQUEST", detail: expect.stringContaining(named) });
  expect(head).toContain("sec-websocket-version: 13");
});

test.each([
  [[], "Host"],
  [["Host: localhost", "Expect: a-miracle"], "a-miracle"],
])("a request with the headers %j is a problem that names %s", async (fields, named) => {
  const { problem } = await exchange((await testServer()).url, [
    "GET /healthz HTTP/1.1",
    "Connection: close",
    ...fields,
  ]);
  expect(problem).toMatchObject({ status: 400, detail: expect.stringContaining(named) });
});

test("a request has 30 s, for its headers and its body together", async () => {
  const { server }: any = (await testServer()).app;
  expect([server.requestTimeout, server.headersTimeout]).toEqual([30_000, 30_000]);
  expect(server.connectionsCheckingInterval).toBeLessThan(1000);
});

test("a body that stalls gets a 408, which an allowed page can read", async () => {
  const origin = "http://localhost:5173";
  const { url } = await testServer({ requestTimeoutMs: 1000, allowOrigin: [origin] });
  const lines = ["POST /v1/sessions HTTP/1.1", "Host: localhost", `Origin: ${origin}`, "Content-Length: 2"];
  const { head, problem } = await exchange(url, lines, "{");
  expect(problem).toMatchObject({ status: 408, code: "REQUEST_TIMEOUT", detail: expect.stringContaining("1 s") });
  expect(head).toContain(`access-control-allow-origin: ${origin}`);
});
