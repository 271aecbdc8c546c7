// Lays out an auction's picture, in pixels.
import { axisTicks } from "../../common/axis-ticks.js";
import type { Auction, Participation } from "../../contract/auctions.js";
import type { SessionView } from "../../contract/sessions.js";
import { count, toCents } from "../format.js";
import type { Size } from "../ui/size.js";

export const MAX_MARKS = 1000;
/** With more marks than this, each is drawn smaller and without its trail and label. */
export const MAX_DETAILED_MARKS = 30;
const CHAR_PX = 6.3;
const LINE_PX = 13;
const STRIP_PX = 22;
const GUTTER_PX = 44;

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

/** The plot's area and scales. */
export interface Plot extends Box {
  /** The right edge of the bars of traded quantity, which lie to the right of the plot. */
  readonly outerRight: number;
  /** The middle of the strip under the plot, for responses that have no working price, such as late ones. */
  readonly stripY: number;
  readonly axisY: number;
  readonly lastMs: number;
  readonly lowest: number;
  readonly highest: number;
  readonly timeAxisTicks: number[];
  readonly priceAxisTicks: number[];
  /** `x` and `y` both clamp to the plot's edges. */
  x(atMs: number): number;
  y(cents: number): number;
}

export interface PictureProps {
  readonly auction: Auction;
  readonly windowMs: SessionView["windowMs"];
  /** How long the auction has run, or its duration once it has ended. */
  readonly elapsedMs: number;
}

export type PartProps = PictureProps & { readonly plot: Plot };

/** The operator sees every response, and a firm its own. */
export function responsesOf({ responses, participation }: Auction): Participation[] {
  return responses ?? participation.filter(({ source }) => source !== "cube" && source !== "contra");
}

const TIME_LABEL_GAP_PX = 50;
const PRICE_LABEL_GAP_PX = 22;

function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/**
 * The lowest and highest price in view, in cents. A response far outside the range is left out, or it would flatten the
 * rest.
 */
function priceSpan(auction: Auction): [number, number] {
  const inCents = (prices: (string | null | undefined)[]): number[] =>
    prices.flatMap((price) => (price ? [toCents(price)] : []));
  const others = inCents([auction.pair?.contra.price, ...responsesOf(auction).map(({ workingPrice }) => workingPrice)]);
  const central = [
    ...inCents([auction.initiatingPrice, ...(auction.executions ?? []).map(({ price }) => price)]),
    // A firm is not told the range, so its own prices set the scale.
    ...(auction.ranges ? inCents(auction.ranges.flatMap(({ low, high }) => [low, high])) : others),
  ];
  let low = Math.min(...central);
  let high = Math.max(...central);
  const reach = Math.max(3, (high - low) / 4);
  const near = others.filter((cents) => cents >= low - reach && cents <= high + reach);
  for (const cents of near) [low, high] = [Math.min(low, cents), Math.max(high, cents)];
  const margin = Math.max(high - low < 2 ? 1.5 : 0.6, (high - low) * 0.09);
  return [low - margin, high + margin];
}

export function plotOf(auction: Auction, windowMs: SessionView["windowMs"], { width, height }: Size): Plot {
  const responses = responsesOf(auction);
  const [lowest, highest] = priceSpan(auction);
  const hasStrip = responses.some(({ workingPrice }) => workingPrice === null);
  const gutter = responses.some(({ responseMs }) => responseMs < 0) ? GUTTER_PX : 0;
  const left = 24 + CHAR_PX * Math.max(...[lowest, highest].map((cents) => Math.max(4, cents.toFixed(0).length + 1)));
  const outerRight = width - 10;
  const right = outerRight - (width < 520 ? 52 : 112);
  const top = 26;
  const axisY = height - 24;
  const bottom = axisY - (hasStrip ? STRIP_PX : 0);
  const lastMs = windowMs.max * 1.08;
  const start = left + gutter;
  return {
    ...{ left, right, top, bottom, outerRight, axisY, lastMs, lowest, highest },
    stripY: bottom + STRIP_PX / 2,
    timeAxisTicks: axisTicks(0, windowMs.max * 1.04, (right - start) / TIME_LABEL_GAP_PX),
    priceAxisTicks: axisTicks(lowest, highest, (bottom - top) / PRICE_LABEL_GAP_PX),
    x: (atMs) => (atMs < 0 ? left + gutter / 2 : start + (Math.min(atMs, lastMs) / lastMs) * (right - start)),
    y: (cents) => bottom - ((clamp(cents, lowest, highest) - lowest) / (highest - lowest)) * (bottom - top),
  };
}

export interface Mark {
  readonly response: Participation;
  readonly x: number;
  readonly y: number;
  readonly radius: number;
  readonly label?: { readonly text: string; readonly box: Box };
}

export function textBox(text: string, left: number, middle: number): Box {
  return { left, right: left + text.length * CHAR_PX, top: middle - LINE_PX / 2, bottom: middle + LINE_PX / 2 };
}

function overlap(one: Box, other: Box): boolean {
  return one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
}

/** An arrow for a price that lies beyond the plot, and so is drawn at its edge. Empty for any other price. */
export function arrowTo(price: string, { lowest, highest }: Plot): string {
  return toCents(price) > highest ? " ↑" : toCents(price) < lowest ? " ↓" : "";
}

function labelOf({ firm, quantity, price, workingPrice, result, explanation }: Participation, plot: Plot): string {
  if (workingPrice === null) return `${firm}, ${result === "late" ? explanation : result}`;
  const offScale = arrowTo(workingPrice, plot);
  const limit = price === null ? " at market" : offScale || price !== workingPrice ? ` @ ${price}` : "";
  return `${firm} ×${count(quantity)}${limit}${offScale}${result === "withdrawn" ? " withdrawn" : ""}`;
}

function boxOf({ x, y, radius }: Mark): Box {
  return { left: x - radius, right: x + radius, top: y - radius, bottom: y + radius };
}

/** Tracks the space that is taken, so that labels do not overlap the marks or each other. */
export class LabelSpace {
  private readonly taken: Box[];

  constructor(marks: readonly Mark[], lines: readonly Box[]) {
    this.taken = [...lines, ...marks.map(boxOf)];
  }

  /** Takes the first of the candidates that is free. */
  take(candidates: readonly Box[]): Box | undefined {
    const free = candidates.find((candidate) => !this.taken.some((other) => overlap(candidate, other)));
    if (free) this.taken.push(free);
    return free;
  }
}

/** Gives a label to each mark that has room for one, in the marks' order. */
export function labelled(marks: readonly Mark[], plot: Plot, space: LabelSpace): Mark[] {
  // Among many marks no one could tell which a label belongs to. So then only the marks in the strip get one.
  const wanted = marks
    .filter(({ response }) => marks.length <= MAX_DETAILED_MARKS || response.workingPrice === null)
    .slice(0, MAX_DETAILED_MARKS);
  return marks.map((mark) => {
    if (!wanted.includes(mark)) return mark;
    const { x, y, radius, response } = mark;
    const text = labelOf(response, plot);
    const [after, before] = [x + radius + 4, x - radius - 4 - text.length * CHAR_PX];
    const inStrip = response.workingPrice === null;
    const beside = (inStrip ? [y] : [y - 8, y + 8]).flatMap((middle) =>
      [after, before].map((left) => textBox(text, left, middle)),
    );
    const centred = [y - radius - 8, y + radius + 8].map((middle) => textBox(text, (before + after) / 2, middle));
    const candidates = (inStrip ? beside : [...beside, ...centred])
      .filter(({ left, right }) => left > plot.left && right < (inStrip ? plot.outerRight : plot.right))
      .filter(({ top, bottom }) => inStrip || (top >= plot.top && bottom <= plot.bottom));
    const box = space.take(candidates);
    return box ? { ...mark, label: { text, box } } : mark;
  });
}

/** Sorts the largest fills first, so that they are the last to lose their label or to be left out. */
export function marksOf(auction: Auction, plot: Plot): Mark[] {
  const responses = responsesOf(auction);
  const [minRadius, maxRadius] = responses.length > MAX_DETAILED_MARKS ? [2, 5] : [4, 12];
  return responses
    .toSorted((one, other) => other.filledQuantity - one.filledQuantity)
    .slice(0, MAX_MARKS)
    .map((response) => ({
      response,
      x: plot.x(response.responseMs),
      y: response.workingPrice === null ? plot.stripY : plot.y(toCents(response.workingPrice)),
      radius: Math.max(minRadius, maxRadius * Math.sqrt(response.quantity / auction.quantity)),
    }));
}
