// A minimal HTTP client. fetch costs more than the servers that it would measure.
import { once } from "node:events";
import { connect } from "node:net";
import WebSocket from "ws";

/** One keep-alive connection. Requests are answered in order. */
export async function openConnection(url) {
  const { hostname, port } = new URL(url);
  const socket = connect({ host: hostname, port, noDelay: true }).setEncoding("latin1");
  await once(socket, "connect");
  const waiting = [];
  let received = "";
  socket.on("data", (text) => {
    received += text;
    for (let head = received.indexOf("\r\n\r\n"); head >= 0; head = received.indexOf("\r\n\r\n")) {
      const end = head + 4 + Number(/content-length: (\d+)/i.exec(received.slice(0, head))?.[1] ?? 0);
      if (received.length < end) return;
      waiting.shift()({ status: Number(received.slice(9, 12)), text: received.slice(head + 4, end) });
      received = received.slice(end);
    }
  });
  const send = (token, method, path, body) => {
    const json = body === undefined ? "" : JSON.stringify(body);
    const headers = `Host: ${hostname}\r\nAuthorization: Bearer ${token}\r\nContent-Type: application/json\r\nContent-Length: ${json.length}`;
    socket.write(`${method} ${path} HTTP/1.1\r\n${headers}\r\n\r\n${json}`);
    return new Promise((resolve) => waiting.push(resolve));
  };
  return {
    send,
    /** For requests that must succeed: a benchmark of refusals would measure nothing. */
    async must(...request) {
      const { status, text } = await send(...request);
      if (status >= 300) throw new Error(`${request[1]} ${request[2]} answered ${status}: ${text}`);
      return text;
    },
    cork: () => socket.cork(),
    uncork: () => socket.uncork(),
    close: () => socket.destroy(),
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const openConnections = (url, count) => Promise.all(times(count, () => openConnection(url)));

/** `onFrame` gets each frame as bytes, to parse only if it must. */
export async function openStream(url, token, onFrame) {
  const socket = new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=${token}`, { skipUTF8Validation: true });
  socket.on("message", onFrame);
  await once(socket, "open");
  return { close: () => socket.terminate() };
}

export async function createSession(url, settings) {
  const connection = await openConnection(url);
  const created = JSON.parse(await connection.must("none", "POST", "/v1/sessions", settings));
  connection.close();
  return { operator: created.operatorToken, tokens: created.firms.map(({ token }) => token) };
}

/** Keeps every connection busy for a time, and gives the requests answered a second. */
export async function saturate(connections, seconds, request) {
  const start = performance.now();
  let count = 0;
  await Promise.all(
    connections.map(async (connection, index) => {
      while (performance.now() - start < seconds * 1000) await connection.must(...request(index, count++));
    }),
  );
  return (count * 1000) / (performance.now() - start);
}
