// A first auction for a new manual-clock session, played through the ordinary routes.
import type { Auction, PairAccepted } from "../../contract/auctions.js";
import type { Order } from "../../contract/orders.js";
import { call, Failure } from "../data/api.js";
import { advance, send, type Workspace } from "../data/workspace.js";

export const EXAMPLE_FIRMS = ["BROKER", "MM1", "MM2", "MM3"];
const instrument = "XYZ270115C00050000";
const LAST_RESPONSE_MS = 455;
const LATE_BY_MS = 38;

export function canPlayExample({ session, tokens, live }: Workspace): boolean {
  return (
    session.clock === "manual" &&
    session.windowMs.min > LAST_RESPONSE_MS &&
    tokens.operator !== null &&
    EXAMPLE_FIRMS.every((firm) => tokens.firms.some(({ id }) => id === firm)) &&
    live.market.series.has(instrument)
  );
}

export async function playExample(workspace: Workspace): Promise<void> {
  const contra = { guarantee: "stop", price: "1.16" };
  const pair = { instrument, side: "buy", quantity: 200, price: "1.20", contra };
  const { auctionId } = await send<PairAccepted>(workspace, "BROKER", "POST", "/v1/auctions", pair);
  const { windowMs = 0 } = await call<Auction>(workspace.live.token, "GET", `/v1/auctions/${auctionId}`);
  let nowMs = 0;
  const post = async (atMs: number, firm: string, path: string, body: object): Promise<Order> => {
    await advance(workspace, atMs - nowMs);
    nowMs = atMs;
    return send<Order>(workspace, firm, "POST", path, body);
  };
  const respond = (atMs: number, firm: string, quantity: number, price: string, capacity?: string): Promise<Order> =>
    post(atMs, firm, `/v1/auctions/${auctionId}/responses`, { side: "sell", quantity, price, capacity });
  const cancel = ({ firm, orderId }: Order): Promise<Order> => send(workspace, firm, "DELETE", `/v1/orders/${orderId}`);

  await respond(48, "MM2", 30, "1.11");
  const withdrawn = await respond(95, "MM3", 50, "1.08");
  await respond(165, "MM1", 120, "1.16");
  await cancel(withdrawn);
  // A Customer's bid lifts the bottom of the range to a cent above it.
  const bid = { instrument, side: "buy", quantity: 10, price: "1.05", capacity: "customer" };
  const resting = await post(230, "MM3", "/v1/orders", bid);
  await respond(300, "MM3", 80, "1.18");
  await respond(370, "MM3", 15, "1.14", "customer");
  await respond(LAST_RESPONSE_MS, "MM2", 60, "1.16");
  await respond(windowMs + LATE_BY_MS, "MM3", 100, "1.10").catch((error) => {
    if (!(error instanceof Failure && error.code === "AUCTION_ENDED")) throw error;
  });
  await cancel(resting);
}
