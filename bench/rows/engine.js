import { OrderBook } from "nodejs-order-book";
import { Exchange } from "../../dist/engine/exchange.js";
import { emptySnapshot } from "../../dist/engine/snapshot.js";
import { inRounds, line } from "../support/figures.js";

const COMMANDS = 300_000;

/** A seeded flow around 5.00: 50% passive orders over 30 prices a side, 40% cancels, 10% orders that cross. */
function makeFlow() {
  let state = 1;
  const below = (bound) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % bound;
  };
  const cancellable = [];
  return Array.from({ length: COMMANDS }, (_, index) => {
    const roll = below(10);
    if (roll < 4 && cancellable.length > 1000) {
      const at = below(cancellable.length);
      const cancel = cancellable[at];
      cancellable[at] = cancellable.at(-1);
      cancellable.pop();
      return { cancel, id: String(cancel) };
    }
    const side = below(2) === 0 ? "buy" : "sell";
    const away = roll === 9 ? -below(10) : 1 + below(30);
    cancellable.push(index);
    return { id: String(index), side, quantity: 1 + below(100), price: side === "buy" ? 500 - away : 500 + away };
  });
}

function perSecond(flow, run) {
  const start = performance.now();
  for (const [index, command] of flow.entries()) run(command, index);
  return (flow.length * 1000) / (performance.now() - start);
}

function ours(flow, capacity) {
  const exchange = new Exchange(emptySnapshot(0), () => 500);
  const series = exchange.listSeries(
    { id: "XYZ", ticks: "allPenny", status: "open", away: { buy: null, sell: null } },
    "silent",
  );
  const orders = new Array(flow.length);
  const rate = perSecond(flow, ({ cancel, side, quantity, price }, index) => {
    if (cancel === undefined) {
      orders[index] = exchange.submitOrder("F1", series, { clientOrderId: null, side, capacity, quantity, price });
    } else {
      exchange.cancel(orders[cancel]);
      orders[cancel] = undefined;
    }
    exchange.takeChanges();
  });
  return { rate, open: [...exchange.openOrders.values()].reduce((sum, order) => sum + order.openQuantity, 0) };
}

function theirs(flow) {
  const book = new OrderBook();
  const rate = perSecond(flow, ({ cancel, id, side, quantity, price }) => {
    if (cancel === undefined) book.limit({ id, side, size: quantity, price });
    else book.cancel(id);
  });
  return {
    rate,
    open: book
      .depth()
      .flat()
      .reduce((sum, [, size]) => sum + size, 0),
  };
}

export async function engine(rounds) {
  const flow = makeFlow();
  // Customers trade by time, as all orders do in the other book, so the two must end with the same open size.
  if (ours(flow, "customer").open !== theirs(flow).open) throw new Error("The two books disagree on this flow");
  const lines = [];
  for (const [what, capacity] of [
    ["Customers, by time", "customer"],
    ["market makers, pro rata", "marketMaker"],
  ]) {
    const results = await inRounds(rounds, {
      ours: () => ours(flow, capacity).rate,
      baseline: () => theirs(flow).rate,
    });
    lines.push(line(`The engine alone: ${what}`, results, { unit: "/s" }));
  }
  return lines;
}
