// Node.js and `ws` turn some requests away before Fastify has a reply object. Those errors are sent as problem+json
// too.
import type { Duplex } from "node:stream";
import { PROBLEM_JSON, Problem, quoted } from "../contract/problem.js";
import type { App } from "./context.js";

/** Writes a complete HTTP reply straight to the socket, and closes it. */
export function endWithProblem(socket: Duplex, { body }: Problem, headers: Record<string, string>): void {
  if (!socket.writable) {
    socket.destroy();
    return;
  }
  const json = JSON.stringify(body);
  const fields = { ...headers, "content-type": PROBLEM_JSON, "content-length": Buffer.byteLength(json) };
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`);
  const head = `HTTP/1.1 ${body.status} ${body.title}\r\n${lines.join("")}connection: close\r\n`;
  socket.end(`${head}\r\n${json}`, () => socket.destroy());
}

/** The problem behind a `clientError` of the HTTP server. */
export function clientProblem({ code, message }: NodeJS.ErrnoException, requestTimeoutMs: number): Problem {
  if (code === "HPE_HEADER_OVERFLOW") return new Problem("HEADERS_TOO_LARGE", "The URL and headers are over 16 KiB.");
  if (code === "ERR_HTTP_REQUEST_TIMEOUT")
    return new Problem("REQUEST_TIMEOUT", `The request did not arrive whole within ${requestTimeoutMs / 1000} s.`);
  return new Problem("INVALID_REQUEST", `This is not a valid HTTP request (${message}).`);
}

/**
 * Replaces the error replies that would be HTML or empty with problems. The server must have `requireHostHeader` off.
 */
export function handleBadHeaders(app: App): void {
  app.websocketServer.on("wsClientError", ({ message }, socket) => {
    const problem = new Problem("INVALID_REQUEST", `This is not a valid WebSocket handshake (${message}).`);
    endWithProblem(socket, problem, { "sec-websocket-version": "13" });
  });
  app.server.on("checkExpectation", ({ headers }, response) => {
    const { body } = new Problem("INVALID_REQUEST", `Expect may only be 100-continue, not ${quoted(headers.expect)}.`);
    response.writeHead(body.status, { "content-type": PROBLEM_JSON }).end(JSON.stringify(body));
  });
  app.addHook("onRequest", ({ raw }, _reply, done) => {
    const lacksHost = raw.headers.host === undefined && raw.httpVersion === "1.1";
    done(lacksHost ? new Problem("INVALID_REQUEST", "An HTTP/1.1 request needs a Host header.") : undefined);
  });
}
