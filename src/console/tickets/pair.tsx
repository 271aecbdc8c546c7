import type { VNode } from "preact";
import type { PairAccepted, PairRequest } from "../../contract/auctions.js";
import type { Instrument } from "../../contract/instruments.js";
import { goTo } from "../data/hash-route.js";
import { send, useWorkspace } from "../data/workspace.js";
import { toCents, toPrice } from "../format.js";
import { Check, Choice, Form, isOn, numberOf, Text, useField } from "../ui/form.js";
import { CAPACITIES, FirmChoice, type InstrumentProps, marketOf, SIDES, useFirm } from "./fields.js";

const GUARANTEES: readonly PairRequest["contra"]["guarantee"][] = ["stop", "autoMatch", "autoMatchLimit"];

/** Suggests prices for a pair: a limit at the far side of the market, and a guarantee up to two cents better. */
function suggestion(instrument: Instrument, side: string): { limit: string; guarantee: string } {
  const { bid, ask } = marketOf(instrument);
  const limit = side === "buy" ? ask : bid;
  if (limit === undefined) return { limit: "", guarantee: "" };
  const room = bid && ask ? Math.max(0, Math.min(2, toCents(ask) - toCents(bid))) : 0;
  return { limit, guarantee: toPrice(toCents(limit) + (side === "buy" ? -room : room)) };
}

export function PairTicket({ instrument }: InstrumentProps): VNode {
  const workspace = useWorkspace();
  const firm = useFirm("broker");
  const side = useField("buy");
  const quantity = useField("100");
  const capacity = useField("customer");
  const guarantee = useField("stop");
  const contraCapacity = useField("firm");
  const allocationPercent = useField("");
  const allOrNone = useField("off");
  const notified = useField("off");
  const suggested = suggestion(instrument, side.value);
  const price = useField(suggested.limit, `${instrument.id} ${side.value}`);
  const contraPrice = useField(suggested.guarantee, `${instrument.id} ${side.value}`);
  const isPriced = guarantee.value !== "autoMatch";
  const mayAskForLess = guarantee.value === "stop" && !isOn(allOrNone);

  const submit = async (): Promise<string> => {
    const { auctionId, range } = await send<PairAccepted>(workspace, firm.value, "POST", "/v1/auctions", {
      instrument: instrument.id,
      side: side.value,
      quantity: numberOf(quantity),
      price: price.value.trim(),
      capacity: capacity.value,
      allOrNone: isOn(allOrNone),
      customerNotified: isOn(notified),
      contra: {
        capacity: contraCapacity.value,
        guarantee: guarantee.value,
        price: isPriced ? contraPrice.value.trim() : undefined,
        allocationPercent: mayAskForLess && allocationPercent.value.trim() ? numberOf(allocationPercent) : undefined,
      },
    });
    goTo("trade", auctionId);
    return `${auctionId} has started, with a range of ${range.low} to ${range.high}.`;
  };
  return (
    <Form action="Start auction" tone={side.value} submit={submit}>
      <FirmChoice field={firm} />
      <Choice label="Capacity" field={capacity} options={CAPACITIES} />
      <div class="thirds">
        <Choice label="Side" field={side} options={SIDES} />
        <Text label="Quantity" field={quantity} />
        <Text label="Limit" field={price} />
      </div>
      <Choice label="Contra's guarantee" field={guarantee} options={GUARANTEES} />
      <Text label="Contra's price" field={contraPrice} disabled={!isPriced} />
      <Choice label="Contra's capacity" field={contraCapacity} options={CAPACITIES} />
      <Text label="Contra's share, %" field={allocationPercent} hint="by the rule" disabled={!mayAskForLess} />
      <Check label="All or none" field={allOrNone} />
      <Check label="Customer notified" field={notified} />
    </Form>
  );
}
