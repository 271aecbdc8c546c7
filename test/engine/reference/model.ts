// The commands and the clock.
import {
  type Command,
  type GtxCommand,
  type OrderCommand,
  other,
  type PairCommand,
  type Setup,
} from "../support/commands.js";
import { onTick, runWaitingOrders } from "./book.js";
import { checkPair, seriesIn, statusRefusal } from "./checks.js";
import { cancelWhatLocksLegs, legMarkets } from "./complex-book.js";
import { arrive, endAuction, followMarkets } from "./ends.js";
import { accept, auctionIn, cancel, legsOf, resting, type Series, type State, seriesOf } from "./state.js";

type Of<Name> = Extract<Command, { do: Name }>;

export function createModel(setup: Setup): State {
  return {
    now: 0,
    series: setup.series.map((each) => ({ ...each, status: "open", away: { buy: null, sell: null }, closesAt: null })),
    strategies: setup.strategies.map((legs, i) => ({ id: `S${i + 1}`, legs })),
    orders: [],
    auctions: [],
    auctionCount: 0,
    arrivals: 0,
    windowsMs: setup.windowsMs,
    out: [],
  };
}

function endOfCommand(state: State) {
  for (const { id, status } of state.series)
    if (status === "open" && !auctionIn(state, id)) runWaitingOrders(state, id);
  for (const auction of state.auctions) if (auction.legMarkets) followMarkets(state, auction);
  for (const { id } of state.strategies) cancelWhatLocksLegs(state, id);
}

function setStatus(state: State, changing: Series[], status: string) {
  const affected = (instrument: string) => seriesIn(state, instrument).some((series) => changing.includes(series));
  for (const series of changing) series.status = status;
  if (status === "open") return;
  for (const auction of state.auctions) if (affected(auction.instrument)) endAuction(state, auction, "halt");
  if (status !== "closed") return;
  for (const order of state.orders) if (affected(order.instrument)) cancel(state, order, "seriesClosed");
}

function runDue(state: State) {
  for (const auction of state.auctions) if (auction.endsAt <= state.now) endAuction(state, auction, "timer");
  const closing = state.series.filter((series) => series.closesAt !== null && series.closesAt <= state.now);
  for (const series of closing) series.closesAt = null;
  setStatus(state, closing, "closed");
  endOfCommand(state);
}

function wait(state: State, until: number) {
  while (state.now < until) {
    const times = [
      ...state.auctions.map((auction) => auction.endsAt),
      ...state.series.map((series) => series.closesAt ?? until),
      ...state.orders.map((order) => order.collar?.stepAt ?? until),
    ];
    state.now = Math.min(until, ...times.filter((time) => time > state.now));
    runDue(state);
  }
}

function pair(state: State, command: PairCommand) {
  const { firm, instrument, side, quantity: open } = command;
  const running = auctionIn(state, instrument);
  if (running && typeof checkPair(state, command) !== "string") endAuction(state, running, "newAuction");
  const checked = checkPair(state, command);
  if (typeof checked === "string") return checked;
  const { initiating, bound } = checked;
  const terms = { firm, instrument, open, customer: false, limit: null };
  const cube = accept(state, { ...terms, kind: "cube", side });
  const contra = accept(state, { ...terms, kind: "contra", side: other(side) });
  const endsAt = state.now + state.windowsMs[state.auctionCount % state.windowsMs.length];
  const id = `A${++state.auctionCount}`;
  const markets = legsOf(state, instrument) && legMarkets(state, instrument);
  const range = { bound, worstPrice: initiating };
  state.auctions.push({
    id,
    instrument,
    side,
    pair: command,
    cube,
    contra,
    endsAt,
    initiating,
    ...range,
    legMarkets: markets,
  });
  state.out.push({ at: state.now, what: "started", instrument, auction: id, ...range });
}

function gtx(state: State, command: GtxCommand) {
  const { firm, instrument, side, price: limit } = command;
  const auction = state.auctions.find((each) => each.id === command.auction);
  if (!auction) return "AUCTION_ENDED";
  if (side === auction.side) return "GTX_WRONG_SIDE";
  const open = Math.min(command.quantity, auction.pair.quantity);
  const customer = command.capacity === "customer";
  arrive(
    state,
    accept(
      state,
      { firm, kind: "gtx", instrument, side, customer, limit, open, auction: auction.id },
      command.quantity,
    ),
  );
}

function orderRefusal(state: State, instrument: string, limit: number | null) {
  const status = statusRefusal(state, instrument);
  if (status) return status;
  if (legsOf(state, instrument)) return legMarkets(state, instrument) ? null : "NO_MARKET";
  return limit === null || onTick(seriesOf(state, instrument).ticks, limit) ? null : "PRICE_OFF_TICK";
}

/** Sends the order as an IOC order to a copy of the whole exchange, and looks at what became of it. */
function wouldFillAsIoc(state: State, command: OrderCommand) {
  const copy = structuredClone({ ...state, out: [] }) as State;
  order(copy, { ...command, timeInForce: "ioc" });
  const { id } = copy.orders.at(-1)!;
  return !copy.out.some((effect) => effect.what === "cancelled" && effect.order === id);
}

function order(state: State, command: OrderCommand) {
  const { firm, instrument, side, price: limit, quantity: open, timeInForce, show, allOrNone } = command;
  const refusal = orderRefusal(state, instrument, limit);
  if (refusal) return refusal;
  const ioc = timeInForce !== undefined;
  const killed = timeInForce === "fok" && !wouldFillAsIoc(state, command);
  const routable = (!ioc || timeInForce === "now") && !allOrNone && !command.noRoute;
  const customer = command.capacity === "customer";
  const terms = { firm, instrument, side, customer, limit, open, ioc, killed, show, allOrNone, routable };
  arrive(state, accept(state, { ...terms, kind: "order" }));
}

function quote(state: State, command: Of<"quote">) {
  const { firm, instrument } = command;
  const sides = (["buy", "sell"] as const).filter((side) => command[side] !== null);
  const status = statusRefusal(state, instrument);
  if (status) return status;
  if (sides.some((side) => !onTick(seriesOf(state, instrument).ticks, command[side]!.price))) return "PRICE_OFF_TICK";
  for (const old of resting(state, instrument))
    if (old.kind === "quote" && old.firm === firm) cancel(state, old, "replaced");
  for (const side of sides) {
    const { price: limit, quantity: open } = command[side]!;
    arrive(state, accept(state, { firm, kind: "quote", instrument, side, customer: false, limit, open }));
  }
}

function cancelOrModify(state: State, command: Of<"cancel" | "modify">) {
  const target = state.orders.find((each) => each.id === command.order)!;
  if (target.open === 0) return "ORDER_NOT_OPEN";
  if (target.kind === "cube" || target.kind === "contra") return "CANNOT_CANCEL";
  if (command.do === "cancel") return cancel(state, target, "requested");
  if (target.kind !== "gtx" || !legsOf(state, target.instrument)) return "CANNOT_MODIFY";
  target.limit = command.price ?? target.limit;
  target.size = command.quantity ?? target.size;
  target.open = Math.min(target.size, auctionIn(state, target.instrument)!.pair.quantity);
  target.time = ++state.arrivals;
  arrive(state, target);
}

function replace(state: State, command: Of<"replace">) {
  const old = state.orders.find((each) => each.id === command.order)!;
  if (old.open === 0) return "ORDER_NOT_OPEN";
  if (old.kind === "cube" || old.kind === "contra") return "CANNOT_CANCEL";
  if (old.kind === "quote") return "CANNOT_MODIFY";
  const size = command.quantity ?? old.size;
  const limit = command.price ?? old.limit;
  // A GTX order trades only once its auction has ended.
  const rest = size - (old.kind === "gtx" ? 0 : old.size - old.open);
  if (rest <= 0) return cancel(state, old, "requested");
  if (old.kind === "order" && limit === old.limit && size < old.size) {
    Object.assign(old, { size, open: rest });
    state.out.push({ at: state.now, what: "reduced", order: old.id, open: rest });
    return;
  }
  const refusal = old.kind === "order" && orderRefusal(state, old.instrument, limit);
  if (refusal) return refusal;
  cancel(state, old, "replaced");
  const auction = auctionIn(state, old.instrument);
  if (auction?.legMarkets) followMarkets(state, auction);
  const open = old.kind === "gtx" ? Math.min(rest, auction!.pair.quantity) : rest;
  const show = old.show && Math.min(old.show, rest);
  arrive(state, accept(state, { ...old, limit, open, show, collar: undefined }, rest));
}

function cancelAll(state: State, command: Of<"cancelAll">) {
  for (const each of state.orders) {
    if (command.orders.includes(each.id) && each.kind !== "cube" && each.kind !== "contra")
      cancel(state, each, command.reason);
  }
}

/** Returns a refusal code, if there is one. */
function decide(state: State, command: Command) {
  switch (command.do) {
    case "pair":
      return pair(state, command);
    case "gtx":
      return gtx(state, command);
    case "order":
      return order(state, command);
    case "quote":
      return quote(state, command);
    case "cancel":
    case "modify":
      return cancelOrModify(state, command);
    case "replace":
      return replace(state, command);
    case "cancelAll":
      return cancelAll(state, command);
    case "wait":
      return wait(state, state.now + command.ms);
    case "away":
      seriesOf(state, command.instrument).away = { buy: command.buy, sell: command.sell };
      return;
    case "status": {
      const series = seriesOf(state, command.instrument);
      series.closesAt = command.closesInMs === null ? null : state.now + command.closesInMs;
      return setStatus(state, [series], command.status);
    }
    case "stopServer":
      for (const auction of state.auctions) endAuction(state, auction, "halt");
  }
}

export function runModel(state: State, command: Command) {
  state.out = [];
  const code = decide(state, command);
  if (code) state.out.push({ at: state.now, what: "rejected", code });
  endOfCommand(state);
  runDue(state);
  return state.out;
}
