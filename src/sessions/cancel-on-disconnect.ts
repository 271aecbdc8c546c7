import type { Exchange } from "../engine/exchange.js";
import type { Extension } from "./extension.js";
import type { ExtensionState } from "./extension-state.js";
import type { Subscriber } from "./subscriber.js";

/** The stored key, in the extension state, of the firms that have asked for cancel on disconnect. */
const ARMED_FIRMS = "cancelOnDisconnect";

/**
 * Cancels a firm's orders when the last of its streams that asked for cancel on disconnect has closed. The firms that
 * asked are stored, so after a restart the same test finds those whose streams died with the server. Another door, such
 * as FIX, names the orders to cancel through `Extension.takeDisconnectedOrders`.
 */
export class CancelOnDisconnect {
  /** While this is true, the session acts as if it had not yet noticed that a connection broke. */
  isDeferred = false;

  constructor(
    private readonly state: ExtensionState,
    private readonly subscribers: ReadonlySet<Subscriber>,
    private readonly extensions: () => readonly Extension[],
  ) {}

  /** Records that the firm has asked for cancel on disconnect. Its stream must not start before this is committed. */
  arm(firm: string): void {
    const armed = this.armedFirms();
    if (!armed.includes(firm)) this.state.set(ARMED_FIRMS, [...armed, firm]);
  }

  cancelForAbsentFirms(exchange: Exchange): void {
    this.cancelForStreams(exchange);
    this.cancelForDoors(exchange);
  }

  cancelForStreams(exchange: Exchange): void {
    if (this.isDeferred) return;
    const connected = new Set(
      [...this.subscribers].flatMap((stream) => (stream.cancelsOnDisconnect ? stream.firm : [])),
    );
    this.cancelFor(exchange, (firm) => !connected.has(firm));
  }

  cancelForDoors(exchange: Exchange): void {
    if (this.isDeferred) return;
    for (const extension of this.extensions()) {
      const orders = extension.takeDisconnectedOrders?.();
      if (orders) exchange.cancelAll(exchange.openOrdersOf(orders.firms), "disconnected", orders.includes);
    }
  }

  /** Treats every firm as disconnected, when the server stops. The streams stay open only to deliver these cancels. */
  cancelForAllFirms(exchange: Exchange): void {
    this.cancelFor(exchange, () => true);
    for (const extension of this.extensions()) extension.disconnectAll?.();
    this.cancelForDoors(exchange);
  }

  private armedFirms(): readonly string[] {
    return this.state.get<string[]>(ARMED_FIRMS) ?? [];
  }

  private cancelFor(exchange: Exchange, isGone: (firm: string) => boolean): void {
    const armed = this.armedFirms();
    const gone = new Set(armed.filter(isGone));
    if (gone.size === 0) return;
    exchange.cancelAll(exchange.openOrdersOf(gone), "disconnected");
    const left = armed.filter((firm) => !gone.has(firm));
    this.state.set(ARMED_FIRMS, left.length > 0 ? left : undefined);
  }
}
