// The open orders of one firm, and what it can do to them.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Page } from "../../contract/lists.js";
import type { CancelResult } from "../../contract/order-changes.js";
import type { Order } from "../../contract/orders.js";
import type { FirmToken } from "../../contract/sessions.js";
import { useAction, useResource } from "../data/hooks.js";
import { send, useWorkspace } from "../data/workspace.js";
import { count, words } from "../format.js";
import { orderState } from "../tickets/fields.js";
import { Form, numberOf, Text, useField } from "../ui/form.js";
import { Empty, Feedback } from "../ui/panel.js";

const ORDERS_GAP_MS = 1000;

function ReplaceForm({ order, onDone }: { readonly order: Order; readonly onDone: (message: string) => void }): VNode {
  const workspace = useWorkspace();
  const quantity = useField(String(order.quantity));
  const price = useField(order.price ?? "");
  const submit = async (): Promise<void> => {
    const change = { quantity: numberOf(quantity), price: price.value.trim() || undefined };
    onDone(orderState(await send<Order>(workspace, order.firm, "POST", `/v1/orders/${order.orderId}/replace`, change)));
  };
  return (
    <Form action={`Replace ${order.orderId}`} tone={order.side} submit={submit}>
      <Text label="New quantity" field={quantity} />
      <Text label="New limit" field={price} />
    </Form>
  );
}

interface RowProps {
  readonly order: Order;
  readonly onEdit: () => void;
  readonly onCancel: () => void;
}

function OrderRow({ order, onEdit, onCancel }: RowProps): VNode {
  const { orderId, kind, instrument, side, openQuantity, price } = order;
  const isPaired = kind === "cube" || kind === "contra";
  return (
    <li class="row" title={`${orderId}, ${words(kind)}`}>
      <span class="id dim">{words(kind)}</span>
      <span class="name">{useWorkspace().live.market.name(instrument)}</span>
      <span class={`number ${side}`}>
        {side === "buy" ? "B" : "S"} {count(openQuantity)}
      </span>
      <span class="number">{price ?? (kind === "contra" ? "match" : "market")}</span>
      <button
        type="button"
        class="quiet"
        aria-label={`Edit ${orderId}`}
        disabled={isPaired || kind === "quote"}
        onClick={onEdit}
      >
        ✎
      </button>
      <button type="button" class="quiet" aria-label={`Cancel ${orderId}`} disabled={isPaired} onClick={onCancel}>
        ×
      </button>
    </li>
  );
}

export function OpenOrders({ firm }: { readonly firm: FirmToken }): VNode {
  const workspace = useWorkspace();
  const { feedback, run } = useAction();
  const [editing, setEditing] = useState<string | undefined>(undefined);
  const path = "/v1/orders?status=open";
  const { value, failure } = useResource<Page<Order>>(firm.token, path, workspace.live.version, ORDERS_GAP_MS);
  const orders = value?.items ?? [];
  const edited = orders.find(({ orderId }) => orderId === editing);
  const cancelAll = async (): Promise<string> => {
    const { cancelled } = await send<CancelResult>(workspace, firm.id, "POST", "/v1/orders/cancel", { all: true });
    return `Cancelled ${count(cancelled)} of ${firm.id}'s orders.`;
  };
  const replaced = (message: string): void => {
    setEditing(undefined);
    void run(async () => message);
  };
  return (
    <>
      <Feedback of={feedback ?? failure} />
      {edited && <ReplaceForm key={edited.orderId} order={edited} onDone={replaced} />}
      {value?.items.length === 0 && <Empty>{firm.id} has no open orders.</Empty>}
      <ol class="rows" aria-label="Open orders">
        {orders.map((order) => (
          <OrderRow
            key={order.orderId}
            order={order}
            onEdit={() => setEditing(order === edited ? undefined : order.orderId)}
            onCancel={() => run(() => send(workspace, firm.id, "DELETE", `/v1/orders/${order.orderId}`))}
          />
        ))}
        {value?.next && <li class="row dim">The oldest {orders.length} are shown.</li>}
      </ol>
      {orders.length > 0 && (
        <button type="button" class="cancel-all" onClick={() => run(cancelAll)}>
          Cancel all
        </button>
      )}
    </>
  );
}
