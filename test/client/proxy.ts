// A loopback proxy that fails as a network does. Each request or stream takes the next fault from its list.
import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import { type AddressInfo, connect, type Socket } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { type ClientOptions, CubeClient } from "../../src/client/index.js";
import { testServer, testSession } from "../support/sandbox.js";

interface Refusal {
  status: number;
  code?: string;
  retryAfter?: string;
}
/** With all but `loseRequest` and a refusal, the server gets the request and acts on it. */
export type RequestFault = "none" | "loseRequest" | "loseReply" | "halfReply" | "hang" | "badGateway" | Refusal;
/** The counts are of the bytes that pass after the handshake. */
type StreamFault = { cutAfter: number } | { silentAfter: number } | Refusal;

function refusal({ status, code, retryAfter }: Refusal) {
  const body = code ? JSON.stringify({ status, code, detail: "Injected." }) : "<html>No</html>";
  return { body, headers: { "content-length": body.length, ...(retryAfter && { "retry-after": retryAfter }) } };
}

export async function faultyProxy(target: string) {
  const state = {
    target,
    faults: [] as RequestFault[],
    streamFaults: [] as StreamFault[],
    requests: [] as { line: string; body: any; at: number }[],
    upgrades: [] as { url: string; at: number }[],
  };
  const streams = new Set<Socket>();

  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const sent = await buffer(request);
    state.requests.push({
      line: `${method} ${url}`,
      body: headers["content-type"] === "application/json" ? JSON.parse(`${sent}`) : sent.length,
      at: performance.now(),
    });
    const fault = state.faults.shift() ?? "none";
    if (fault === "loseRequest") return response.destroy();
    if (typeof fault === "object")
      return response.writeHead(fault.status, refusal(fault).headers).end(refusal(fault).body);
    const [reply] = await once(forward(state.target + url, { method, headers, agent: false }).end(sent), "response");
    const body = await buffer(reply);
    if (fault === "loseReply") response.destroy();
    if (fault === "badGateway") response.writeHead(502).end("Bad Gateway");
    if (fault === "none") response.writeHead(reply.statusCode, reply.headers).end(body);
    if (fault === "halfReply") {
      response
        .writeHead(reply.statusCode, reply.headers)
        .write(body.subarray(0, body.length >> 1), () => response.destroy());
    }
  });

  server.on("upgrade", ({ url, headers }, client: Socket) => {
    state.upgrades.push({ url: url!, at: performance.now() });
    const lines = (fields) =>
      Object.entries(fields)
        .map(([name, value]) => `${name}: ${value}\r\n`)
        .join("");
    const fault: any = state.streamFaults.shift() ?? {};
    client.on("error", () => {});
    if (fault.status)
      return client.end(`HTTP/1.1 ${fault.status} No\r\n${lines(refusal(fault).headers)}\r\n${refusal(fault).body}`);
    const upstream = connect(Number(new URL(state.target).port), "127.0.0.1");
    streams.add(client);
    upstream.write(`GET ${url} HTTP/1.1\r\n${lines(headers)}\r\n`);
    upstream.on("error", () => {}).on("close", () => fault.silentAfter === undefined && client.end());
    client.on("close", () => upstream.destroy()).pipe(upstream);
    let left: number | undefined;
    upstream.on("data", (chunk) => {
      left ??= chunk.indexOf("\r\n\r\n") + 4 + (fault.cutAfter ?? fault.silentAfter ?? Number.POSITIVE_INFINITY);
      client.write(chunk.subarray(0, left));
      left = Math.max(0, left - chunk.length);
      if (left === 0 && fault.cutAfter !== undefined) upstream.destroy();
    });
  });

  await once(server.listen(0, "127.0.0.1"), "listening");
  const cutStreams = () => {
    for (const stream of streams) stream.destroy();
  };
  onTestFinished(() => {
    cutStreams();
    server.close().closeAllConnections();
  });
  return Object.assign(state, { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, cutStreams });
}

export function testClient(options: ClientOptions) {
  const client = new CubeClient(options);
  onTestFinished(() => client.close());
  return client;
}

/** A test session. `firms` and `operator` reach it directly, and the typed clients through the proxy. */
export async function behindProxy(options: ClientOptions = {}, serverOptions = {}) {
  const server = await testServer(serverOptions);
  const session = await testSession(server.url);
  const proxy = await faultyProxy(server.url);
  const through = ({ token }) => testClient({ url: proxy.url, token, ...options });
  return { ...session, server, proxy, client: through(session.firms.MM1!), control: through(session.operator) };
}

export const failureOf = (promise: Promise<unknown>): Promise<any> =>
  promise.then(
    (value) => Promise.reject(new Error(`It succeeded: ${JSON.stringify(value)}`)),
    (error) => error,
  );
