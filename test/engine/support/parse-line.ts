// One line of a transcript, as a command. ../rules/README.md has the language.
import type { Command, Level } from "./commands.js";

export interface Names {
  order(name: string): string;
  ordersOf(firm: string): string[];
  latestAuction(instrument: string): string;
}

export function cents(text: string) {
  if (!/^-?\d+\.\d\d$/.test(text)) throw new Error(`Not a price: ${text}`);
  return Number(text.replace(".", ""));
}

function level(text: string): Level {
  if (text === "none") return null;
  const [size, price] = text.includes("@") ? text.split("@") : ["100", text];
  return { price: cents(price), quantity: Number(size) };
}

function orderLine(instrument: string, [firm, verb, side, amount, ...words]: string[], names: Names): Command {
  const flag = (word: string) => words.includes(word) && words.splice(words.indexOf(word), 1).length > 0;
  const after = (word: string) => (words.includes(word) ? words.splice(words.indexOf(word), 2)[1] : undefined);
  const [size, price] = amount.split("@");
  const terms = { firm, instrument, side, quantity: Number(size), price: price === "market" ? null : cents(price) };
  const capacity = after("as");
  let command: object;
  if (verb === "auctions") {
    const guarantee = words.shift();
    const contraPrice = guarantee === "autoMatch" ? null : cents(words.shift()!);
    const asked = after("asking");
    const allocationPercent = asked === undefined ? undefined : Number.parseInt(asked, 10);
    const contra = { guarantee, contraPrice, allocationPercent, contraCapacity: after("against") ?? "firm" };
    const flags = { allOrNone: flag("aon"), customerNotified: flag("notified") };
    command = { do: "pair", capacity: capacity ?? "customer", ...contra, ...flags };
  } else if (verb === "responds") {
    command = { do: "gtx", capacity: capacity ?? "marketMaker", auction: names.latestAuction(instrument) };
  } else {
    const show = after("show");
    const flags = { timeInForce: ["ioc", "fok", "now"].find(flag), noRoute: flag("noroute"), allOrNone: flag("aon") };
    command = { do: "order", capacity: capacity ?? "firm", show: show && Number(show), ...flags };
  }
  if (words.length > 0) throw new Error(`Unknown words: ${words.join(" ")}`);
  return { ...command, ...terms } as Command;
}

export function parseLine(instrument: string, line: string, names: Names): Command {
  const words = line.split(" ");
  const [first, second, third] = words;
  if (first === "away") return { do: "away", instrument, buy: level(second), sell: level(words[3]) };
  if (first === "status") return { do: "status", instrument, status: second, closesInMs: null };
  if (first === "closes") return { do: "status", instrument, status: "open", closesInMs: Number(third) };
  if (first === "wait") return { do: "wait", ms: Number(second) };
  if (line === "server stops") return { do: "stopServer" };
  if (second === "quotes") return { do: "quote", firm: first, instrument, buy: level(third), sell: level(words[4]) };
  if (second === "disconnects") return { do: "cancelAll", orders: names.ordersOf(first), reason: "disconnected" };
  if (second === "cancels" && third === "all")
    return { do: "cancelAll", orders: names.ordersOf(first), reason: "requested" };
  if (second === "replaces") {
    const [size, price] = third.split("@");
    const change = { quantity: size ? Number(size) : undefined, price: price ? cents(price) : undefined };
    return { do: "replace", instrument, order: names.order(first), ...change };
  }
  if (second === "cancels") return { do: "cancel", order: names.order(first) };
  if (second === "changes") return { do: "modify", instrument, order: names.order(first), ...level(third) };
  if (["auctions", "responds", "sends"].includes(second)) return orderLine(instrument, words, names);
  throw new Error(`Unknown line: ${line}`);
}
