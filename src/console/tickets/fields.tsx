// The fields that the tickets share.
import type { VNode } from "preact";
import type { Instrument } from "../../contract/instruments.js";
import type { Order } from "../../contract/orders.js";
import type { Quote, QuoteRequest } from "../../contract/values.js";
import { useWorkspace } from "../data/workspace.js";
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

/** The field for the acting firm. By default the first firm is the broker, and the second the market maker. */
export function useFirm(role: "broker" | "marketMaker"): Field {
  const { firms } = useWorkspace().tokens;
  return useField((firms[role === "broker" ? 0 : 1] ?? firms[0])?.id ?? "");
}

export function FirmChoice({ field }: { readonly field: Field }): VNode {
  const options = useWorkspace().tokens.firms.map(({ id }) => id);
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
  resetKey: string,
): { fields: VNode; body: Record<keyof QuoteRequest, unknown> } {
  const bid = useField(current.bid?.price ?? "", resetKey);
  const ask = useField(current.ask?.price ?? "", resetKey);
  const bidSize = useField(String(current.bid?.quantity ?? USUAL_SIZE), resetKey);
  const askSize = useField(String(current.ask?.quantity ?? USUAL_SIZE), resetKey);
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
