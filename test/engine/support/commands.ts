// What goes into an exchange and what comes out, as plain data, so that the engine, the reference model, the mirror
// and the transcripts can all share it. Prices are cents and times are milliseconds from the start.

export type Side = "buy" | "sell";
export type Level = { price: number; quantity: number } | null;
export type Leg = { series: string; side: Side; ratio: number };

export interface Setup {
  series: { id: string; ticks: "standard" | "penny" | "allPenny" }[];
  /** Canonical legs. The ids are S1, S2 and so on. */
  strategies: Leg[][];
  /** Auction n lasts `windowsMs[(n - 1) % length]`. */
  windowsMs: number[];
}

export interface PairCommand {
  do: "pair";
  firm: string;
  instrument: string;
  side: Side;
  quantity: number;
  price: number;
  capacity: string;
  allOrNone: boolean;
  customerNotified: boolean;
  contraCapacity: string;
  guarantee: "stop" | "autoMatch" | "autoMatchLimit";
  contraPrice: number | null;
  allocationPercent?: number;
}

export interface OrderCommand {
  do: "order";
  firm: string;
  instrument: string;
  side: Side;
  quantity: number;
  price: number | null;
  capacity: string;
  /** A day order if left out. */
  timeInForce?: "ioc" | "fok" | "now";
  noRoute?: boolean;
  show?: number;
  allOrNone?: boolean;
}

export interface GtxCommand {
  do: "gtx";
  firm: string;
  instrument: string;
  auction: string;
  side: Side;
  quantity: number;
  price: number;
  capacity: string;
}

export type Command =
  | PairCommand
  | OrderCommand
  | GtxCommand
  | { do: "quote"; firm: string; instrument: string; buy: Level; sell: Level }
  | { do: "away"; instrument: string; buy: Level; sell: Level }
  | { do: "status"; instrument: string; status: string; closesInMs: number | null }
  | { do: "cancel"; order: string }
  | { do: "modify"; instrument: string; order: string; price?: number; quantity?: number }
  | { do: "replace"; instrument: string; order: string; price?: number; quantity?: number }
  | { do: "cancelAll"; orders: string[]; reason: "requested" | "disconnected" }
  | { do: "wait"; ms: number }
  | { do: "stopServer" };

export interface Trade {
  what: "trade";
  instrument: string;
  taker: string;
  maker: string;
  quantity: number;
  price: number;
  /** Null on the book. */
  reason: string | null;
  /** Only the engine gives these two. */
  rule?: string;
  legs?: readonly { series: string; side: Side; quantity: number; price: number }[];
  /** Only the reference gives these: the markets that the leg prices must respect. */
  legMarkets?: { bid: number; offer: number }[];
}

/** One thing that a command caused, in a form that both the engine and the reference model can give. */
export type Effect = { at: number } & (
  | Trade
  | { what: "rejected"; code: string; rule?: string }
  | { what: "started"; instrument: string; auction: string; bound: number; worstPrice: number }
  | { what: "ended"; auction: string; reason: string }
  | { what: "routed"; instrument: string; order: string; quantity: number; price: number }
  | { what: "reduced"; order: string; open: number }
  | { what: "cancelled"; order: string; quantity: number; reason: string }
);

export const other = (side: Side): Side => (side === "buy" ? "sell" : "buy");

/** Multiplying prices by this turns a rule written for a buy into its mirror image. */
export const sign = (side: Side) => (side === "buy" ? 1 : -1);

export const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);
