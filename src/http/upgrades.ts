import { IncomingMessage } from "node:http";
import { STREAM_PATH } from "./access.js";

/**
 * A request that counts as an upgrade only if it asks the stream for a WebSocket. Node.js would otherwise hand every
 * `Upgrade` header to the WebSocket server, also the `h2c` that Java's default client sends with each request.
 */
export class OnlyStreamUpgrades extends IncomingMessage {
  /** Only declared: the base constructor sets it, before a field of ours would exist. */
  declare private asked: boolean;

  get upgrade(): boolean {
    if (!this.asked || this.method !== "GET" || this.headers.upgrade?.toLowerCase() !== "websocket") return false;
    return this.url?.replace(/\/?(\?.*)?$/s, "") === STREAM_PATH;
  }

  set upgrade(asked: boolean) {
    this.asked = asked;
  }
}
