import { IncomingMessage } from "node:http";
import { STREAM_PATH } from "./access.js";

/**
 * A request that counts as an upgrade only if it asks the stream for a WebSocket. Node.js would otherwise hand every
 * `Upgrade` header to the WebSocket server, also the `h2c` that Java's default client sends with each request.
 */
export class OnlyStreamUpgrades extends IncomingMessage {
  /** `declare` emits no field. The base constructor sets `upgrade`, and a real field would then reset the value. */
  declare private wantsUpgrade: boolean;

  get upgrade(): boolean {
    if (!this.wantsUpgrade || this.method !== "GET" || this.headers.upgrade?.toLowerCase() !== "websocket")
      return false;
    return this.url?.replace(/\/?(\?.*)?$/s, "") === STREAM_PATH;
  }

  set upgrade(wantsUpgrade: boolean) {
    this.wantsUpgrade = wantsUpgrade;
  }
}
