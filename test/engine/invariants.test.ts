// What must hold on any flow. These read only the engine's own events, and not the reference model's.
import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { EngineEvent } from "../../src/engine/events.js";
import { type Command, other, sign, sum } from "./support/commands.js";
import { Driver } from "./support/driver.js";
import { flows, MIRROR_SUM, runs } from "./support/flows.js";
import { Mirror } from "./support/mirror.js";

// Making a flow costs more than playing it, so the tests share one sample.
const SAMPLE = fc.sample(flows(), runs(170));

/**
 * `audit` makes a checker for each flow. The checker returns how many things it checked, so no test passes vacuously.
 */
function afterEveryCommand(
  audit: (driver: Driver) => (events: EngineEvent[], command: Command) => number,
  atLeast = 500,
) {
  let checked = 0;
  for (const { setup, commands } of SAMPLE) {
    const driver = new Driver(setup);
    const check = audit(driver);
    for (const command of commands) {
      driver.run(command);
      checked += check(driver.changes.events, command);
    }
  }
  expect(checked).toBeGreaterThan(atLeast);
}

const ofType = <Type extends EngineEvent["type"]>(events: EngineEvent[], type: Type) =>
  events.filter((event) => event.type === type) as (EngineEvent & { type: Type })[];

test("a CUBE Order is filled whole, or if AON cancelled whole, and only inside its range", () => {
  afterEveryCommand((driver) => (events) => {
    const ended = ofType(events, "auctionEnded");
    for (const { terms } of ended) {
      const fills = ofType(events, "fill").filter((fill) => fill.order.id === terms.orderId);
      const filled = sum(fills.map((fill) => fill.execution.quantity));
      assert.ok(filled === terms.quantity || (terms.allOrNone && filled === 0));
      assert.equal(driver.orders.get(terms.orderId)!.status, filled === 0 ? "cancelled" : "filled");
      const { bound, top } = driver.auctions.get(terms.id)!.ranges.at(-1)!;
      // Only a strategy's bound can fall.
      const floor = terms.kind === "series" ? terms.startingBound : bound;
      for (const { execution } of fills) {
        const prices = [floor, bound, execution.price, top, terms.initiatingPrice, terms.limitPrice];
        assert.deepEqual(
          prices,
          prices.toSorted((a, b) => sign(terms.side) * (a - b)),
        );
      }
    }
    return ended.length;
  });
});

test("no order trades through its limit or past its size, and every contract is accounted for", () => {
  afterEveryCommand((driver) => {
    const open = new Map<string, number>();
    const asked = new Map<string, number>();
    const filled = new Map<string, number>();
    return (events) => {
      for (const event of events) {
        if (event.type === "orderAccepted" || event.type === "orderModified") {
          assert.ok(event.order.openQuantity <= event.order.quantity);
          open.set(event.order.id, event.order.openQuantity);
          asked.set(event.order.id, event.order.quantity);
        } else if (event.type === "orderCancelled") {
          assert.equal(event.quantity, open.get(event.order.id));
          open.delete(event.order.id);
        } else if (event.type === "fill") {
          const { order, execution } = event;
          assert.ok(order.price === null || sign(order.side) * (order.price - execution.price) >= 0);
          assert.ok(Number.isInteger(execution.price) && Number.isInteger(execution.quantity));
          assert.ok(execution.quantity > 0 && event.openQuantity >= 0);
          assert.ok(execution.legs !== null || execution.price > 0);
          assert.equal(event.openQuantity, open.get(order.id)! - execution.quantity);
          assert.equal(event.filledQuantity, (filled.get(order.id) ?? 0) + execution.quantity);
          assert.equal(event.orderQuantity, asked.get(order.id));
          if (order.kind !== "gtx") assert.equal(event.filledQuantity + event.openQuantity, event.orderQuantity);
          filled.set(order.id, event.filledQuantity);
          if (event.openQuantity === 0) open.delete(order.id);
          else open.set(order.id, event.openQuantity);
        }
      }
      assert.deepEqual([...driver.exchange.openOrders.keys()], [...open.keys()]);
      return ofType(events, "fill").length;
    };
  });
});

test("IOC, FOK and NOW orders never rest, only NOW routes, and a FOK order is filled whole or not at all", () => {
  afterEveryCommand(
    (driver) => (events) => {
      const immediate = ofType(events, "orderAccepted").filter(({ order }) => order.timeInForce !== "day");
      for (const { order: accepted } of immediate) {
        const { id, status, timeInForce, quantity, filledQuantity } = driver.orders.get(accepted.id)!;
        const routed = ofType(events, "fill").some((fill) => fill.order.id === id && fill.execution.venue === "away");
        assert.notEqual(status, "open");
        assert.ok(!routed || timeInForce === "now");
        if (timeInForce === "fok") assert.equal(filledQuantity, status === "filled" ? quantity : 0);
      }
      return immediate.length;
    },
    200,
  );
});

test("a Contra's guarantee is never above the rule's, nor above what it asked for", () => {
  afterEveryCommand(() => (events) => {
    const ended = ofType(events, "auctionEnded");
    for (const { terms, outcome } of ended) {
      const shares = outcome.steps.filter((step) => step.reason === "guarantee").flatMap((step) => step.shares);
      const taken = sum(shares.map((share) => share.quantity));
      assert.ok(taken <= Math.max(1, terms.quantity / 2));
      assert.ok(100 * taken <= terms.quantity * ((terms.guarantee as any).allocationPercent ?? 100));
    }
    return ended.length;
  });
});

test("a replace leaves open no more than the new quantity less what has filled, and a refused one emits nothing", () => {
  afterEveryCommand(
    (driver) => (events, command) => {
      if (command.do !== "replace") return 0;
      const old = driver.orders.get(command.order)!;
      const [arrival] = [...ofType(events, "orderAccepted"), ...ofType(events, "orderModified")];
      if (arrival === undefined) assert.ok(events.length === 0 || old.status === "cancelled");
      else {
        const filledBefore = arrival.type === "orderModified" ? 0 : old.filledQuantity;
        assert.equal(arrival.order.quantity + filledBefore, command.quantity ?? old.quantity);
        assert.equal(arrival.order.id === old.id, old.status !== "cancelled");
      }
      return 1;
    },
    200,
  );
});

test("bought equals sold at each price, and each trade is one print and two fills", () => {
  afterEveryCommand(() => (events) => {
    const fills = ofType(events, "fill").filter((fill) => fill.execution.venue === "exchange");
    const net = new Map<string, number>();
    for (const { order, execution } of fills) {
      const key = `${order.instrument} ${execution.price}`;
      net.set(key, (net.get(key) ?? 0) + sign(order.side) * execution.quantity);
    }
    assert.ok([...net.values()].every((quantity) => quantity === 0));
    const printed = ofType(events, "trade").flatMap(({ execution, taker, maker }) =>
      [taker, maker].map((order) => [execution.tradeId, order.id]),
    );
    assert.deepEqual(
      fills.map((fill) => [fill.execution.tradeId, fill.order.id]),
      printed,
    );
    return fills.length;
  });
});

test("the book never trades through the away quote, and routes only what that quote shows", () => {
  afterEveryCommand(() => {
    const quotes = new Map<string, any>();
    return (events, command) => {
      if (command.do === "away") quotes.set(command.instrument, structuredClone(command));
      let checked = 0;
      for (const event of events) {
        if (event.type === "trade" && event.execution.auction === null) {
          const away = quotes.get(event.taker.instrument)?.[other(event.taker.side)];
          if (!away?.quantity) continue;
          assert.ok(sign(event.taker.side) * (away.price - event.execution.price) >= 0);
          checked += 1;
        } else if (event.type === "fill" && event.execution.venue === "away") {
          const away = quotes.get(event.order.instrument)[other(event.order.side)];
          away.quantity -= event.execution.quantity;
          assert.ok(event.order.routable && away.quantity >= 0 && away.price === event.execution.price);
          checked += 1;
        }
      }
      return checked;
    };
  });
});

test("no book rests locked or crossed", () => {
  afterEveryCommand(({ exchange }) => () => {
    const bbos = [...exchange.listings.series, ...exchange.listings.strategies].map((each) => each.book.bbo());
    const twoSided = bbos.filter((bbo) => bbo.buy && bbo.sell);
    for (const { buy, sell } of twoSided) assert.ok(buy!.price < sell!.price);
    return twoSided.length;
  });
});

test("a market is published once a command, only on a change, and is never stale", () => {
  afterEveryCommand(({ exchange }) => {
    const none = { buy: null, sell: null };
    const last = new Map<string, any>();
    return (events, command) => {
      const published = ofType(events, "bbo");
      // The clock runs one command for each instant, and a close that is due at once is one more.
      const commands = new Set(published.map((event) => `${event.instrument} ${event.time}`));
      if (command.do !== "status") assert.equal(commands.size, published.length);
      for (const { instrument, bbo, nbbo } of published) {
        assert.notDeepEqual({ bbo, nbbo }, last.get(instrument) ?? { bbo: none, nbbo: none });
        last.set(instrument, { bbo, nbbo });
      }
      for (const { id, book } of [...exchange.listings.series, ...exchange.listings.strategies]) {
        assert.deepEqual(last.get(id)?.bbo ?? none, book.bbo());
      }
      return published.length;
    };
  });
});

test("the same commands give the same events", () => {
  afterEveryCommand(({ setup }) => {
    const twin = new Driver(setup);
    return (events, command) => {
      twin.run(command);
      assert.equal(JSON.stringify(twin.changes.events), JSON.stringify(events));
      return events.length;
    };
  });
});

test("a sell is the exact mirror of a buy", () => {
  let trades = 0;
  const property = fc.property(flows("symmetric"), ({ setup, commands }) => {
    const mirror = new Mirror(setup, MIRROR_SUM);
    const [driver, image] = [new Driver(setup), new Driver(setup)];
    for (const command of commands) {
      const outcomes = driver.run(command).map((outcome) => mirror.of(outcome));
      const mirrored = image
        .run(mirror.of(command))
        .map((each) => ("legs" in each ? { ...each, legs: undefined } : each));
      assert.deepEqual(mirrored, outcomes);
      trades += outcomes.filter((outcome) => outcome.what === "trade").length;
    }
  });
  fc.assert(property, runs(150));
  expect(trades).toBeGreaterThan(1000);
});
