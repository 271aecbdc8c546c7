import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatEvent } from "../../src/contract/format-event.js";
import type { AuctionRecord } from "../../src/engine/auction/auction.js";
import type { Changes } from "../../src/engine/events.js";
import { Exchange } from "../../src/engine/exchange.js";
import type { SeriesFacts, StrategyFacts } from "../../src/engine/market/instrument.js";
import type { Order } from "../../src/engine/market/order.js";
import type { Snapshot } from "../../src/engine/snapshot.js";
import { Driver } from "./support/driver.js";
import { flows, runs } from "./support/flows.js";
import { played } from "./support/transcript.js";

/** A stand-in for the store. It copies only what `takeChanges()` reports, so a change that goes unreported is lost. */
class Facts {
  readonly orders = new Map<string, Order>();
  readonly auctions = new Map<string, AuctionRecord>();
  private readonly series = new Map<string, SeriesFacts>();
  private readonly strategies: StrategyFacts[] = [];

  keep(changes: Changes) {
    for (const order of changes.orders)
      this.orders.set(order.id, { ...order, collar: order.collar && { ...order.collar } });
    for (const record of changes.auctions)
      this.auctions.set(record.terms.id, { ...record, ranges: [...record.ranges] });
    for (const { id, number, ticks, status, away, closesAt } of changes.series) {
      this.series.set(id, { id, number, ticks, status, away, closesAt });
    }
    for (const { id, number, legs, createdBy } of changes.strategies)
      this.strategies.push({ id, number, legs, createdBy });
  }

  snapshot({ now, counters }: Exchange): Snapshot {
    const orders = [...this.orders.values()];
    return structuredClone({
      time: now,
      counters,
      acceptedOrdersByFirm: new Map(orders.map((order) => [order.firm, order.number])),
      series: [...this.series.values()],
      strategies: this.strategies,
      // Reversed, since a store need not give them back in order.
      openOrders: orders.filter((order) => order.status === "open").reverse(),
      runningAuctions: [...this.auctions.values()].filter((record) => record.outcome === null).reverse(),
    });
  }
}

const accounts = (exchange: Exchange) => ["B", "F1", "Q", "LISTER"].map((firm) => exchange.account(firm));

test("an exchange restored from its reported facts carries on as if it had never stopped", () => {
  let auctionsRestored = 0;
  const property = fc.property(flows(), fc.constantFrom(2, 5, 13), ({ setup, commands }, period) => {
    const [steady, restarted] = [new Driver(setup), new Driver(setup)];
    const facts = new Facts();
    facts.keep(restarted.changes);
    for (const [index, command] of commands.entries()) {
      if (index % period === 0) {
        restarted.exchange = new Exchange(facts.snapshot(restarted.exchange), restarted.drawWindowMs);
        auctionsRestored += restarted.exchange.runningAuctions.size;
        assert.equal(restarted.exchange.nextDue(), steady.exchange.nextDue());
        assert.deepEqual(accounts(restarted.exchange), accounts(steady.exchange));
      }
      steady.run(command);
      restarted.run(command);
      facts.keep(restarted.changes);
      assert.equal(JSON.stringify(restarted.changes.events), JSON.stringify(steady.changes.events));
    }
    assert.deepEqual(facts.orders, steady.orders);
    assert.deepEqual(facts.auctions, steady.auctions);
  });
  fc.assert(property, runs(150));
  expect(auctionsRestored).toBeGreaterThan(500);
});

const onTheWire = (event) => JSON.stringify(formatEvent(event));

test("a close or a mass cancel gives the same events in slices, though the exchange is restored after each", () => {
  const counts = { restored: 0, whileRefreshing: 0 };
  const property = fc.property(flows(), fc.constantFrom(1, 2, 3), ({ setup, commands }, sliceSize) => {
    const [whole, sliced] = [new Driver(setup), new Driver(setup, sliceSize)];
    const facts = new Facts();
    facts.keep(sliced.changes);

    function compare(command) {
      const target = whole.exchange.now + Math.round((command.ms ?? 0) * 1000);
      whole.run(command);
      sliced.run(command);
      const events: string[] = [];
      for (let { changes } = sliced; ; changes = sliced.exchange.takeChanges()) {
        facts.keep(changes);
        events.push(...changes.events.map(onTheWire));
        for (const order of changes.orders) sliced.orders.set(order.id, order);
        for (const record of changes.auctions) sliced.auctions.set(record.terms.id, record);
        const { exchange } = sliced;
        const { plan, lastRefreshed } = exchange.unfinished ?? {};
        if (plan && changes.events.length > 0) {
          sliced.exchange = new Exchange(facts.snapshot(exchange), sliced.drawWindowMs, sliceSize);
          sliced.exchange.resume(JSON.parse(JSON.stringify(plan)), lastRefreshed);
          counts.restored += 1;
          counts.whileRefreshing += Number(lastRefreshed !== undefined);
        }
        if (exchange.unfinished) sliced.exchange.runSlice();
        else if (exchange.now < target || exchange.nextDue() <= target) exchange.advanceTo(target);
        else break;
      }
      assert.deepEqual(events, whole.changes.events.map(onTheWire));
    }

    for (const command of commands) compare(command);
    const orders = [...whole.exchange.openOrders.values()].filter(({ firm }) => firm !== "F1").map(({ id }) => id);
    if (commands.length % 2 === 0) compare({ do: "cancelAll", orders, reason: "requested" });
    for (const { id } of setup.series) compare({ do: "status", instrument: id, status: "closed", closesInMs: null });
    assert.deepEqual(facts.orders, whole.orders);
    assert.deepEqual(facts.auctions, whole.auctions);
  });
  fc.assert(property, runs(50));
  expect(counts.restored).toBeGreaterThan(150);
  expect(counts.whileRefreshing).toBeGreaterThan(10);
});

test("a collar that steps at the instant of a long close is still the cause of the auction that it ends", () => {
  // Y offers 2.25, then 2.00, which takes the Derived bid from -1.25 to -1.00.
  const driver = played(
    `L1: Q1 quotes 1.00 / 2.50
     L2: Q2 quotes 1.00 / 2.50
     L3: Q3 quotes 1.00 / 2.50
     L2: Y sends sell 1@market
     L3: closes in 1000
     wait 800
     B auctions buy 10@-1.10 stop -1.10
     wait 200`,
    { ratios: [1, -1], sliceSize: 1 },
  );
  let { exchange } = driver;
  const { series, strategies } = exchange.listings;
  const facts = new Facts();
  facts.keep({
    events: [],
    orders: [...driver.orders.values()],
    auctions: [...driver.auctions.values()],
    series: [...series],
    strategies: [...strategies],
  });
  while (exchange.unfinished) {
    exchange.runSlice();
    const changes = exchange.takeChanges();
    facts.keep(changes);
    const { plan, lastRefreshed } = exchange.unfinished ?? {};
    if (plan === undefined || changes.events.length === 0) continue;
    exchange = new Exchange(facts.snapshot(exchange), driver.drawWindowMs, 1);
    exchange.resume(plan, lastRefreshed);
  }
  expect(facts.auctions.get("A1")!.outcome).toMatchObject({ reason: "sameSideImproves", endedBy: { orderId: "Y-1" } });
});
