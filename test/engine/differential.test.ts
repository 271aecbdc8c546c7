// Plays random order flow on the engine and on the naive model in reference/, and compares them after each command.
import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import { END_REASONS, FILL_REASONS } from "../../src/engine/auction/auction.js";
import { CANCEL_REASONS } from "../../src/engine/market/order.js";
import { REFUSAL_CODES } from "../../src/engine/market/refusal.js";
import { boundOf } from "./reference/allocation.js";
import { createModel, runModel } from "./reference/model.js";
import { bestLevel, legsOf, type State } from "./reference/state.js";
import type { Command, Effect } from "./support/commands.js";
import { Driver } from "./support/driver.js";
import { flows, runs } from "./support/flows.js";
import { checkLegTrades } from "./support/leg-checks.js";

/** The rulebook fixes the order of everything but the cancels of one command. */
function comparable(effects: Effect[]) {
  const lines = effects.map(({ rule, legs, legMarkets, ...shared }: any) => Object.values(shared).join(" "));
  const isCancel = (line: string) => line.includes(" cancelled ");
  return [...lines.filter((line) => !isCancel(line)), ...lines.filter(isCancel).sort()];
}

function modelMarket(state: State) {
  return {
    bbos: [...state.series, ...state.strategies].map(({ id }) => ({
      buy: bestLevel(state, id, "buy"),
      sell: bestLevel(state, id, "sell"),
    })),
    away: state.series.map((series) => series.away),
    ranges: state.auctions.map((auction) => [auction.id, boundOf(state, auction), auction.worstPrice]),
    open: state.orders.filter((order) => order.open > 0).map((order) => `${order.id} ${order.open}`),
  };
}

function engineMarket({ exchange }: Driver) {
  const { series, strategies } = exchange.listings;
  return {
    bbos: [...series, ...strategies].map((instrument) => instrument.published.bbo),
    away: series.map((each) => each.away),
    ranges: [...exchange.runningAuctions].map(([id, { range }]) => [id, range.bound, range.worstPrice]),
    open: [...exchange.openOrders.values()].map((order) => `${order.id} ${order.openQuantity}`),
  };
}

function checkLegs(state: State, actual: Effect[], expected: Effect[]) {
  const trades = expected.filter((effect) => effect.what === "trade");
  for (const [i, trade] of actual.filter((effect) => effect.what === "trade").entries()) {
    const legs = legsOf(state, trade.instrument);
    if (legs) checkLegTrades(legs, trades[i].legMarkets!, trade);
    else assert.equal(trade.legs, undefined);
  }
}

function caseOf(driver: Driver, effect: Effect) {
  if (effect.what === "rejected") return effect.code;
  if (effect.what === "cancelled") return `cancelled ${effect.reason}`;
  if (effect.what === "trade") return `${effect.legs ? "strategy" : "series"} fill ${effect.reason ?? "book"}`;
  if (effect.what !== "ended") return effect.what;
  const { kind, side } = driver.auctions.get(effect.auction)!.terms;
  return `${kind} ${side} ended ${effect.reason}`;
}

/** The cases that a FOK order, a NOW order or a replacement reached, which no single effect shows. */
function casesOfCommand(command: Command, effects: Effect[], { changes }: Driver) {
  const arrival = changes.events.find((event) => event.type === "orderAccepted")?.order;
  if (arrival === undefined) return [];
  const kind = arrival.instrument.startsWith("S") ? "strategy" : "series";
  const ended = effects.some((each) => each.what === "ended");
  if (command.do === "replace") return [`${kind} ${arrival.kind} replaced${ended ? ", ending an auction" : ""}`];
  if (arrival.timeInForce === "now") return effects.some((each) => each.what === "routed") ? ["now routed"] : [];
  if (arrival.timeInForce !== "fok") return [];
  const trades = changes.events.filter((event) => event.type === "trade");
  const own = trades.filter(({ taker, maker }) => [taker.id, maker.id].includes(arrival.id));
  if (own.length === 0) return [`${kind} fok killed${ended ? ", ending an auction" : ""}`];
  return own.map(({ maker }) => `${kind} fok filled by ${FILLED_BY[maker.id === arrival.id ? "cube" : maker.kind]}`);
}

const FILLED_BY = { cube: "an auction", gtx: "a leftover", order: "the book", quote: "the book" };
const COMMAND_CASES = ["series", "strategy"].flatMap((kind) => [
  ...["order replaced", "gtx replaced", "fok killed"].flatMap((what) => [
    `${kind} ${what}`,
    `${kind} ${what}, ending an auction`,
  ]),
  ...["an auction", "a leftover", "the book"].map((other) => `${kind} fok filled by ${other}`),
]);

const except = (all: readonly string[], ...left: string[]) => all.filter((each) => !left.includes(each));
const SERIES_ENDS = except(END_REASONS, "sameSideCrossesResponse", "sameSideCrossesStop", "legMarketImproves");
const STRATEGY_ENDS = except(END_REASONS, "sameSideMarketable", "allOrNoneFillable");
const ALL_CASES = [
  "started",
  "routed",
  "reduced",
  "now routed",
  ...COMMAND_CASES,
  ...except(REFUSAL_CODES, "INVALID_STRATEGY"),
  ...CANCEL_REASONS.map((reason) => `cancelled ${reason}`),
  ...["book", ...FILL_REASONS].map((reason) => `series fill ${reason}`),
  ...["book", ...except(FILL_REASONS, "marketOrder")].map((reason) => `strategy fill ${reason}`),
  ...["buy", "sell"].flatMap((side) => SERIES_ENDS.map((reason) => `series ${side} ended ${reason}`)),
  ...["buy", "sell"].flatMap((side) => STRATEGY_ENDS.map((reason) => `strategy ${side} ended ${reason}`)),
];

test("the engine matches the reference model, on flows that reach every reason and code", () => {
  const caseCounts = new Map<string, number>();
  const property = fc.property(flows(), ({ setup, commands }) => {
    const driver = new Driver(setup);
    const model = createModel(setup);
    for (const command of commands) {
      const actual = driver.run(command);
      const expected = runModel(model, command);
      assert.deepEqual(comparable(actual), comparable(expected));
      assert.deepEqual(engineMarket(driver), modelMarket(model));
      checkLegs(model, actual, expected);
      const cases = [...actual.map((each) => caseOf(driver, each)), ...casesOfCommand(command, actual, driver)];
      for (const name of cases) caseCounts.set(name, (caseCounts.get(name) ?? 0) + 1);
      caseCounts.set("commands", (caseCounts.get("commands") ?? 0) + 1);
    }
  });
  fc.assert(property, runs(500));
  if (process.env.FLOW_SCALE) console.log(Object.fromEntries([...caseCounts].sort()));
  expect([...caseCounts.keys()].sort()).toEqual(["commands", ...ALL_CASES].sort());
});
