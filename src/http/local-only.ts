// A server with no admin key serves only this machine. Requests from other sites' pages in the user's browser also come
// from this machine, so they need checks of their own.
import type { IncomingHttpHeaders } from "node:http";
import { Problem, quoted } from "../contract/problem.js";
import { foreignOrigin } from "./cross-origin.js";

const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i;

export function isLoopback(host: string): boolean {
  return host === "::1" || LOOPBACK.test(host);
}

/** The Host test stops DNS rebinding, and the Origin test stops requests from other sites' pages, unless allowed. */
export function checkLocal({ host = "localhost", origin }: IncomingHttpHeaders, allowOrigin: readonly string[]): void {
  if (!LOOPBACK.test(host)) {
    throw new Problem(
      "FORBIDDEN",
      `The Host ${quoted(host)} is not local. To serve other names, start the server with --admin-key.`,
    );
  }
  if (origin === undefined || allowOrigin.includes(origin)) return;
  if (origin.toLowerCase() !== `http://${host.toLowerCase()}`) throw foreignOrigin(origin);
}
