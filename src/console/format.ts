// Figures as the console shows them. Prices are whole cents here, as in the engine.
import type { Instrument } from "../contract/instruments.js";
import type { Leg } from "../contract/values.js";

export const NONE = "–";

/** The server's prices always have two decimals, so the digits are the cents. */
export function toCents(price: string): number {
  return Number(price.replace(".", ""));
}

export function toPrice(cents: number): string {
  const digits = String(Math.abs(cents)).padStart(3, "0");
  return `${cents < 0 ? "-" : ""}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** "-1234.50" reads "-$1,234.50". */
export function dollars(amount: string): string {
  return amount.replace(/\B(?=(\d{3})+\.)/g, ",").replace(/^-?/, (sign) => `${sign}$`);
}

const WHOLE = new Intl.NumberFormat("en-US");
const DURATION = new Intl.NumberFormat("en-US", { maximumFractionDigits: 3 });

export function count(value: number): string {
  return WHOLE.format(value);
}

/** Shows every microsecond, because 499.999 ms is in time and 500 ms may not be. */
export function ms(value: number | null): string {
  return value === null ? NONE : `${DURATION.format(value)} ms`;
}

function toMicros(time: string): number {
  return Date.parse(`${time.slice(0, 19)}Z`) * 1000 + Number(time.slice(20, 26));
}

export function msBetween(earlier: string, later: string): number {
  return (toMicros(later) - toMicros(earlier)) / 1000;
}

/** 14:30:00.250 */
export function timeOfDay(time: string): string {
  return time.slice(11, 23);
}

/** 14:30:00 */
export function secondOfDay(time: string): string {
  return time.slice(11, 19);
}

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const OCC_SYMBOL = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;

/** XYZ270115C00050000 reads "XYZ 15Jan27 50C". A strategy's id stays as it is. */
export function instrumentName(id: string): string {
  const parts = OCC_SYMBOL.exec(id);
  if (!parts) return id;
  const [, root, year, month, day, right, strike] = parts;
  return `${root} ${day}${MONTHS[Number(month) - 1]}${year} ${Number(strike) / 1000}${right}`;
}

export function legName({ side, ratio, series }: Leg): string {
  return `${side === "buy" ? "+" : "−"}${ratio} ${instrumentName(series)}`;
}

/** "+50C −2×55C": enough to tell strategies apart in a list. */
function shortLegs(legs: readonly Leg[]): string {
  const short = ({ side, ratio, series }: Leg): string =>
    `${side === "buy" ? "+" : "−"}${ratio > 1 ? `${ratio}×` : ""}${instrumentName(series).split(" ").at(-1)}`;
  return legs.map(short).join(" ");
}

export function nameOf(instrument: Instrument): string {
  if (instrument.kind === "series") return instrumentName(instrument.id);
  return `${instrument.id} ${instrument.underlying} ${shortLegs(instrument.legs)}`;
}

const SPELLINGS: Readonly<Record<string, string>> = {
  fix: "FIX",
  autoMatch: "Auto-match",
  autoMatchLimit: "Auto-match limit",
  brokerDealer: "Broker-dealer",
  cube: "CUBE",
  fok: "FOK",
  gtx: "GTX",
  ioc: "IOC",
  now: "NOW",
  preopen: "Pre-open",
  selfResponse: "Self-response",
};

/** One of the API's names in plain words: `sameSideImproves` reads "Same side improves". */
export function words(name: string): string {
  const spaced = name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return SPELLINGS[name] ?? spaced.charAt(0).toUpperCase() + spaced.slice(1);
}
