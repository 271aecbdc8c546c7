// The tables under an auction's picture: the allocation step by step, and each order's result.
import type { VNode } from "preact";
import type { AllocationStep, Auction, Participation } from "../../contract/auctions.js";
import { count, NONE, words } from "../format.js";
import { Empty } from "../ui/panel.js";
import { type Column, Table } from "../ui/table.js";
import { arrival, Swatch } from "./marks.js";

const MAX_FIRMS_SHOWN = 4;

const TAKERS: Record<AllocationStep["reason"], "customer" | "contra" | "response"> = {
  marketOrder: "response",
  customerPriority: "customer",
  autoMatch: "contra",
  guarantee: "contra",
  proRata: "response",
  remainder: "contra",
  allOrNone: "contra",
};

export function takerOf({ reason }: AllocationStep): string {
  return TAKERS[reason];
}

function recipients({ shares }: AllocationStep): string {
  const byFirm = new Map<string, number>();
  for (const { firm, quantity } of shares) if (quantity > 0) byFirm.set(firm, (byFirm.get(firm) ?? 0) + quantity);
  if (byFirm.size === 1) return [...byFirm.keys()].join();
  const named = [...byFirm].slice(0, MAX_FIRMS_SHOWN).map(([firm, quantity]) => `${firm}\u00a0×${count(quantity)}`);
  return named.join(", ") + (byFirm.size > MAX_FIRMS_SHOWN ? ` and ${byFirm.size - MAX_FIRMS_SHOWN} more` : "");
}

const STEP_COLUMNS: readonly Column<AllocationStep>[] = [
  {
    title: "Step",
    class: "tight",
    cell: (step) => (
      <>
        <i class={`chip ${takerOf(step)}`} />
        {words(step.reason)}
      </>
    ),
  },
  { title: "Price", class: "number", cell: ({ price }) => price },
  { title: "Size", class: "number strong", cell: ({ quantity }) => count(quantity) },
  { title: "Left", class: "number dim", cell: ({ remaining, quantity }) => count(remaining - quantity) },
  { title: "To", cell: recipients },
  { title: "Why", class: "dim prose", cell: ({ arithmetic }) => arithmetic },
  { title: "Rule", class: "tight", cell: ({ rule }) => <cite>{rule}</cite> },
];

export function Allocation({ auction: { status, allocation } }: { readonly auction: Auction }): VNode {
  if (status === "running") return <Empty>The allocation is made when the auction ends.</Empty>;
  if (!allocation) return <Empty>Only the operator's token shows the whole allocation.</Empty>;
  if (allocation.length === 0) return <Empty>Nothing traded: the all-or-none order could not be filled whole.</Empty>;
  return <Table label="Allocation" columns={STEP_COLUMNS} rows={allocation} />;
}

const ORDER_COLUMNS: readonly Column<Participation>[] = [
  {
    title: "Order",
    class: "tight",
    cell: (order) => (
      <>
        <Swatch look={order} />
        {order.orderId ?? order.firm}
      </>
    ),
  },
  { title: "Arrived", class: "number", cell: arrival },
  {
    title: "As",
    class: "dim tight",
    cell: ({ source, capacity }) => (capacity ? `${words(source)}, ${words(capacity).toLowerCase()}` : words(source)),
  },
  { title: "Limit", class: "number", cell: ({ price }) => price ?? NONE },
  { title: "Works at", class: "number", cell: ({ workingPrice }) => workingPrice ?? NONE },
  { title: "Size", class: "number", cell: ({ orderId, quantity }) => (orderId === null ? NONE : count(quantity)) },
  { title: "Filled", class: "number strong", cell: ({ filledQuantity }) => count(filledQuantity) },
  { title: "Why", class: "dim prose", cell: ({ explanation }) => explanation },
];

export function Orders({ auction }: { readonly auction: Auction }): VNode {
  const rows = auction.responses ?? auction.participation;
  if (rows.length > 0) return <Table label="Responses" columns={ORDER_COLUMNS} rows={rows} />;
  return <Empty>{auction.responses ? "No responses." : "This firm has no order in the auction."}</Empty>;
}
