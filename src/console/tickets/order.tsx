// Orders and quotes for the book.
import type { VNode } from "preact";
import type { Order, QuoteOrders } from "../../contract/orders.js";
import { send, useWorkspace } from "../data/workspace.js";
import { Check, Choice, Form, isOn, numberOf, Text, useField } from "../ui/form.js";
import {
  CAPACITIES,
  FirmChoice,
  type InstrumentProps,
  marketOf,
  orderState,
  SIDES,
  useFirm,
  useQuote,
} from "./fields.js";

export function OrderTicket({ instrument }: InstrumentProps): VNode {
  const workspace = useWorkspace();
  const firm = useFirm("marketMaker");
  const capacity = useField("firm");
  const side = useField("buy");
  const quantity = useField("10");
  const type = useField("limit");
  const timeInForce = useField("day");
  const display = useField("");
  const allOrNone = useField("off");
  const stayHere = useField("off");
  const { bid = "", ask = "" } = marketOf(instrument);
  const price = useField(side.value === "buy" ? bid : ask, `${instrument.id} ${side.value}`);
  const isLimit = type.value === "limit";

  const submit = async (): Promise<string> =>
    orderState(
      await send<Order>(workspace, firm.value, "POST", "/v1/orders", {
        instrument: instrument.id,
        side: side.value,
        quantity: numberOf(quantity),
        type: type.value,
        price: isLimit ? price.value.trim() : undefined,
        capacity: capacity.value,
        timeInForce: timeInForce.value,
        displayQuantity: display.value.trim() === "" ? undefined : numberOf(display),
        allOrNone: isOn(allOrNone) ? true : undefined,
        routable: isOn(stayHere) ? false : undefined,
      }),
    );
  return (
    <Form action="Send order" tone={side.value} submit={submit}>
      <FirmChoice field={firm} />
      <Choice label="Capacity" field={capacity} options={CAPACITIES} />
      <div class="thirds">
        <Choice label="Side" field={side} options={SIDES} />
        <Text label="Quantity" field={quantity} />
        <Text label="Limit" field={price} disabled={!isLimit} />
        <Choice label="Type" field={type} options={["limit", "market"]} />
        <Choice label="Time in force" field={timeInForce} options={["day", "ioc", "fok", "now"]} />
        <Text label="Display" field={display} hint="all" />
      </div>
      <Check label="All or none" field={allOrNone} />
      <Check label="Do not route" field={stayHere} />
    </Form>
  );
}

export function QuoteTicket({ instrument }: InstrumentProps): VNode {
  const workspace = useWorkspace();
  const firm = useFirm("marketMaker");
  const { fields, body } = useQuote(instrument.nbbo, instrument.id);
  const submit = async (): Promise<string> => {
    const { bid, ask } = await send<QuoteOrders>(workspace, firm.value, "PUT", `/v1/quotes/${instrument.id}`, body);
    return [bid, ask].flatMap((order) => (order ? [orderState(order)] : [])).join(" ") || "The quote is withdrawn.";
  };
  return (
    <Form action="Send quote" tone="primary" submit={submit}>
      <div class="wide">
        <FirmChoice field={firm} />
      </div>
      {fields}
    </Form>
  );
}
