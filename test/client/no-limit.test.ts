// Node's fetch has timeouts of 300 s. These tests shorten them, and use a plain fetch to show when they have passed.
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { runInNewContext } from "node:vm";
import { Command } from "commander";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { sourceOf } from "../../src/cli/export/sources.js";
import { testServer } from "../support/sandbox.js";
import { failureOf, testClient } from "./proxy.js";

function shortenFetchLimits() {
  // The first use of any of fetch's classes creates the dispatcher.
  new Headers();
  const key = [2, 1].map((version) => Symbol.for(`undici.globalDispatcher.${version}`)).find((one) => globalThis[one])!;
  const usual = globalThis[key];
  globalThis[key] = new usual.constructor({ headersTimeout: 1, bodyTimeout: 1 });
  onTestFinished(() => {
    globalThis[key] = usual;
  });
}

test.each([
  ["its reply", "UND_ERR_HEADERS_TIMEOUT", () => {}],
  ["the rest of its reply", "UND_ERR_BODY_TIMEOUT", (response: ServerResponse) => response.write("{")],
])("a call waits for %s for longer than fetch would", async (_, code, begin) => {
  const waiting: ServerResponse[] = [];
  const server = createServer((_request, response) => {
    begin(response.setHeader("content-type", "text/csv"));
    waiting.push(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  shortenFetchLimits();

  const client = testClient({ url, retries: 0, timeoutMs: 600_000 });
  const replies = Promise.allSettled([
    client.advanceClock(1),
    client.getSession(),
    text(client.export("fills")),
    sourceOf({ url, token: "t" }, new Command()).open("fills").then(text),
  ]);
  await expect.poll(() => waiting.length, { timeout: 60_000 }).toBe(4);
  // A busy machine can make the headers late too.
  const { cause } = await failureOf(fetch(url).then((response) => response.text()));
  expect([code, "UND_ERR_HEADERS_TIMEOUT"]).toContain(cause.code);
  for (const response of waiting) response.end(response.headersSent ? "}" : "{}");
  expect(await replies).toEqual([{}, {}, "{}", "{}"].map((value) => ({ status: "fulfilled", value })));
});

test("a call works in a context with a global object of its own, as under Jest", async () => {
  const { outputFiles } = await build({ entryPoints: ["src/client/patient-fetch.ts"], format: "cjs", write: false });
  const context = { fetch, require: createRequire(import.meta.url), module: {} as any };
  runInNewContext(outputFiles[0]!.text, context);
  const response = await context.module.exports.patientFetch(`${(await testServer()).url}/healthz`, {});
  expect(response.status).toBe(200);
});
