// Serves the browser console. Its few built files are read from disk at each request.
import { readFile } from "node:fs/promises";
import type { FastifyReply } from "fastify";
import { Problem } from "../../contract/problem.js";
import type { App } from "../context.js";

// `src/http/routes` and `dist/http/routes` are equally deep, so this path is right from either.
const BUILT = new URL("../../../dist/console/", import.meta.url);

const HTML = "text/html; charset=utf-8";

const FILES = [
  { path: "/", name: "index.html", type: HTML },
  { path: "/console/main.js", name: "main.js", type: "text/javascript; charset=utf-8" },
  { path: "/console/main.css", name: "main.css", type: "text/css; charset=utf-8" },
];

const BASE_POLICY = "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'";
const PAGE_POLICY = `${BASE_POLICY}; script-src 'self'; style-src 'self'; connect-src 'self'; frame-src 'self'; frame-ancestors 'none'`;
/**
 * The policy of the report's frame. A report has inline styles, which the page's policy forbids. It may run no script.
 */
const FRAME_POLICY = `${BASE_POLICY}; style-src 'unsafe-inline'; frame-ancestors 'self'`;

async function readBuilt(name: string): Promise<Buffer> {
  try {
    return await readFile(new URL(name, BUILT));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    throw new Problem("NOT_FOUND", `The console has not been built: ${name} is missing. Run npm run build.`);
  }
}

function send(reply: FastifyReply, type: string, policy: string, body: Buffer | string): FastifyReply {
  return reply
    .headers({
      "content-type": type,
      "content-security-policy": policy,
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
      "cache-control": "no-cache",
    })
    .send(body);
}

export function consoleRoutes(app: App): void {
  for (const { path, name, type } of FILES) {
    app.get(path, async (_request, reply) => send(reply, type, PAGE_POLICY, await readBuilt(name)));
  }
  // The console fills this frame itself, since a frame's own request could not carry the admin key.
  app.get("/console/frame", (_request, reply) =>
    send(reply, HTML, FRAME_POLICY, "<!doctype html><title>Report</title>"),
  );
}
