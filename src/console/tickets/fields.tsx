// The fields that the tickets share.
import type { VNode } from "preact";
import type { Instrument } from "../../contract/instruments.js";
import type { Order } from "../../contract/orders.js";
import type { Quote, QuoteRequest } from "../../contract/values.js";
import { useDesk } from "../data/desk.js";
import { count } from "../format.js";
import { Choice, type Field, numberOf, Text, useField } from "../ui/form.js";

export const SIDES: readonly Order["side"][] = ["buy", "sell"];
export const CAPACITIES: readonly Order["capacity"][] = [
  "customer",
  "professional",
  "brokerDealer",
  "firm",
  "marketMaker",
];

export interface InstrumentProps {
  readonly instrument: Instrument;
}

/** By default the first firm brings orders, and the second makes markets. */
export function useFirm(role: "broker" | "marketMaker"): Field {
  const { firms } = useDesk().keys;
  return useField((firms[role === "broker" ? 0 : 1] ?? firms[0])?.id ?? "");
}

export function FirmChoice({ field }: { readonly field: Field }): VNode {
  const options = useDesk().keys.firms.map(({ id }) => id);
  return <Choice label="Firm" field={field} options={options} nameOf={String} />;
}

/** The market against which an order is priced: the NBBO, or a strategy's CUBE BBO. */
export function marketOf(instrument: Instrument): { bid: string | undefined; ask: string | undefined } {
  const quote = instrument.kind === "series" ? instrument.nbbo : instrument.cubeBbo;
  return { bid: quote?.bid?.price, ask: quote?.ask?.price };
}

export function orderState({ orderId, status, filledQuantity, openQuantity }: Order): string {
  const open = openQuantity > 0 ? `, ${count(openQuantity)} open` : "";
  return filledQuantity > 0 && status !== "filled"
    ? `${orderId} is ${status}: ${count(filledQuantity)} filled${open}.`
    : `${orderId} is ${status}.`;
}

const USUAL_SIZE = 100;

export function useQuote(
  current: Quote,
  subject: string,
): { fields: VNode; body: Record<keyof QuoteRequest, unknown> } {
  const bid = useField(current.bid?.price ?? "", subject);
  const ask = useField(current.ask?.price ?? "", subject);
  const bidSize = useField(String(current.bid?.quantity ?? USUAL_SIZE), subject);
  const askSize = useField(String(current.ask?.quantity ?? USUAL_SIZE), subject);
  const side = (price: Field, size: Field): object | null =>
    price.value.trim() === "" ? null : { price: price.value.trim(), quantity: numberOf(size) };
  return {
    body: { bid: side(bid, bidSize), ask: side(ask, askSize) },
    fields: (
      <>
        <Text label="Bid" field={bid} hint="none" />
        <Text label="Offer" field={ask} hint="none" />
        <Text label="Bid size" field={bidSize} />
        <Text label="Offer size" field={askSize} />
      </>
    ),
  };
}
