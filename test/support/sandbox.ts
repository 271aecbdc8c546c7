// A real server on a free loopback port, and callers that hold every answer and event to the OpenAPI document.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import WebSocket from "ws";
import type { StrategyRequest } from "../../src/contract/instruments.js";
import { type ServerOptions, startServer } from "../../src/server.js";
import { checkAnswer, checkFrame } from "./conformance.js";

export const A = "XYZ270115C00050000";
export const B = "XYZ270115C00055000";

/** The strategy that buys one A and sells one B. */
export const SPREAD: StrategyRequest = {
  legs: [
    { series: A, side: "buy", ratio: 1 },
    { series: B, side: "sell", ratio: 1 },
  ],
};

export const quote = (bid, ask, quantity = 100) => ({
  bid: bid && { price: bid, quantity },
  ask: ask && { price: ask, quantity },
});

/** Buy 100 of A at 1.20, stopped at 1.18. */
export const pair = (more = {}) => ({
  instrument: A,
  side: "buy",
  quantity: 100,
  price: "1.20",
  contra: { guarantee: "stop", price: "1.18" },
  ...more,
});

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "cube-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A server that is closed when the test ends. */
export async function testServer(options: ServerOptions = {}) {
  const server = await startServer({ rateLimit: 0, ...options });
  onTestFinished(() => server.close());
  return server;
}

export async function call(url: string, token: string | undefined, method: string, path: string, body?: unknown) {
  const response = await fetch(url + path, {
    method,
    headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
    body: body === undefined ? undefined : JSON.stringify(body),
  });
  const text = await response.text();
  const type = response.headers.get("content-type") ?? "";
  const answer = { status: response.status, headers: response.headers, text, body: undefined as any };
  if (/^application\/(problem\+)?json/.test(type)) answer.body = JSON.parse(text);
  await checkAnswer(url, method, path, answer.status, type, answer.body);
  return answer;
}

/** Sends a request that must succeed. */
export async function ok(sent) {
  const { status, text, body } = await sent;
  expect(status, text).toBeLessThan(300);
  return body;
}

/** Opens a stream, and keeps its frames. */
async function openStream(url: string, token: string, after?: number, options = {}) {
  const query = `?${new URLSearchParams({ ...(after !== undefined && { after: String(after) }), ...options })}`;
  const socket = new WebSocket(`${url.replace("http", "ws")}/v1/stream${query}`, {
    headers: { authorization: `Bearer ${token}` },
  });
  onTestFinished(() => socket.terminate());
  const frames: any[] = [];
  const waiting = new Set<() => void>();
  socket.on("message", (data) => {
    frames.push(checkFrame(JSON.parse(String(data))));
    for (const look of waiting) look();
  });
  const closed = new Promise<number>((resolve) => socket.on("close", resolve));
  await new Promise((resolve, reject) => socket.once("open", resolve).on("error", reject));
  return {
    socket,
    frames,
    closed,
    events: () => frames.filter((frame) => frame.seq !== undefined),
    /** The first frame that fits, whenever it comes. */
    until: (fits: (frame: any) => boolean) =>
      new Promise<any>((resolve) => {
        let next = 0;
        const look = () => {
          while (next < frames.length && !fits(frames[next])) next++;
          if (next === frames.length) return;
          waiting.delete(look);
          resolve(frames[next]);
        };
        waiting.add(look);
        look();
      }),
  };
}

export function callerAt(url: string, token: string) {
  const send = (method: string) => (path: string, body?: unknown) => call(url, token, method, path, body);
  return {
    token,
    get: send("GET"),
    post: send("POST"),
    put: send("PUT"),
    patch: send("PATCH"),
    delete: send("DELETE"),
    stream: (after?: number, options?: object) => openStream(url, token, after, options),
    /** Every item of a list, page after page. */
    async all(path: string, limit = 1000) {
      const items: any[] = [];
      let after = "";
      do {
        const { body } = await send("GET")(`${path}${path.includes("?") ? "&" : "?"}limit=${limit}${after}`);
        items.push(...body.items);
        after = body.next === null ? "" : `&after=${encodeURIComponent(body.next)}`;
      } while (after);
      return items;
    },
  };
}

/** The callers of a session that exists, by firm id. For a server that has restarted, pass its new URL. */
export function sessionAt(url: string, created: any) {
  const operator = callerAt(url, created.operatorToken);
  const firms: Record<string, ReturnType<typeof callerAt>> = Object.fromEntries(
    created.firms.map(({ id, token }) => [id, callerAt(url, token)]),
  );
  return { url, created, operator, firms, advance: (ms: number) => operator.post("/v1/control/clock/advance", { ms }) };
}

/** Unless told otherwise: a manual clock, a 600 ms window, and all-penny series A (1.00 to 1.20 away) and B. */
export async function testSession(url: string, settings = {}, adminKey?: string) {
  const { status, text, body } = await call(url, adminKey, "POST", "/v1/sessions", {
    clock: "manual",
    windowMs: { min: 600, max: 600 },
    series: [
      { symbol: A, ticks: "allPenny", awayQuote: quote("1.00", "1.20") },
      { symbol: B, ticks: "allPenny" },
    ],
    ...settings,
  });
  if (status !== 201) throw new Error(`No session: ${text}`);
  return sessionAt(url, body);
}
