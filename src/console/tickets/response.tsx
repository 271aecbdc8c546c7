import type { VNode } from "preact";
import type { Auction } from "../../contract/auctions.js";
import type { Order } from "../../contract/orders.js";
import { send, useWorkspace } from "../data/workspace.js";
import { count, instrumentName, ms } from "../format.js";
import { Choice, Form, numberOf, Text, useField } from "../ui/form.js";
import { CAPACITIES, FirmChoice, SIDES, useFirm } from "./fields.js";

export function ResponseTicket({ auction }: { readonly auction: Auction }): VNode {
  const workspace = useWorkspace();
  const { auctionId } = auction;
  const firm = useFirm("marketMaker");
  const capacity = useField("marketMaker");
  const side = useField(auction.side === "buy" ? "sell" : "buy", auctionId);
  const quantity = useField(String(auction.quantity), auctionId);
  const price = useField(auction.initiatingPrice, auctionId);

  const submit = async (): Promise<string> => {
    const order = await send<Order>(workspace, firm.value, "POST", `/v1/auctions/${auctionId}/responses`, {
      side: side.value,
      quantity: numberOf(quantity),
      price: price.value.trim(),
      capacity: capacity.value,
    });
    return `${order.orderId} arrived after ${ms(order.responseMs ?? 0)}, and works at ${order.workingPrice}.`;
  };
  return (
    <Form action={`Respond to ${auctionId}`} tone={side.value} submit={submit}>
      <p class="subject">
        {auctionId} {auction.side}s {count(auction.quantity)} {instrumentName(auction.instrument)} at{" "}
        {auction.initiatingPrice} {auction.status === "ended" && <span class="tag warn">Ended</span>}
      </p>
      <FirmChoice field={firm} />
      <Choice label="Capacity" field={capacity} options={CAPACITIES} />
      <div class="thirds">
        <Choice label="Side" field={side} options={SIDES} />
        <Text label="Quantity" field={quantity} />
        <Text label="Price" field={price} />
      </div>
      {workspace.session.clock === "realtime" && (
        <p class="dim wide">
          In real time an auction is over before anyone can click. Answer from a program (see Connect), or use a session
          with the manual clock.
        </p>
      )}
    </Form>
  );
}
