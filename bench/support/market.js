import { times } from "./http.js";

export const symbol = (index) => `XYZ270115C${String((index + 1) * 500).padStart(8, "0")}`;

export const quote = (bid, ask) => ({ bid: { price: bid, quantity: 100 }, ask: { price: ask, quantity: 100 } });

/** Firm 0 is the broker. */
export const settings = (firms, series, more = {}) => ({
  seed: 1,
  firms: times(firms, (index) => `F${index}`),
  series: times(series, (index) => ({ symbol: symbol(index), ticks: "allPenny", awayQuote: quote("1.00", "1.20") })),
  ...more,
});

export const pair = (index) => ({
  instrument: symbol(index),
  side: "buy",
  quantity: 100,
  price: "1.20",
  contra: { guarantee: "stop", price: "1.18" },
});

const PRICES = ["1.16", "1.17", "1.18", "1.18", "1.19"];

/** Of five in a row, four trade: two better than the stop, and two at it beside the Contra. */
export const response = (index, clientOrderId) => ({
  clientOrderId,
  side: "sell",
  quantity: 20,
  price: PRICES[index % 5],
});
