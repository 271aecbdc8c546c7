// Lays out the captions of the picture's lines and areas.
import { ms, toCents, words } from "../format.js";
import { arrowTo, type Box, type LabelSpace, type PartProps, type Plot, textBox } from "./layout.js";

interface Guide {
  readonly tone: string;
  readonly text: string;
  readonly y: number;
  /**
   * The caption's distance from its line, in pixels. Its sign puts the caption on the side away from the other guide.
   */
  readonly offset: number;
}

/** The horizontal lines at the initiating price and, if the caller may see it, the Contra's price. */
export function guidesOf({ auction: { initiatingPrice, side, pair }, plot }: PartProps): Guide[] {
  const outward = side === "buy" ? -9 : 9;
  const guide = (tone: string, name: string, price: string, offset: number): Guide => ({
    tone,
    offset,
    text: `${name} ${price}${arrowTo(price, plot)}`,
    y: plot.y(toCents(price)),
  });
  const initiating = guide("initiating", "Initiating price", initiatingPrice, outward);
  if (!pair?.contra.price) return [initiating];
  return [initiating, guide("contra", words(pair.contra.guarantee), pair.contra.price, -outward)];
}

interface Caption {
  readonly text: string;
  readonly tone: string;
  readonly box: Box;
}

const SLIDE_PX = 4;
const INSET_PX = 6;
/** The range's band gets a caption only if it is at least this tall. */
const TALL_PX = 60;

/** The candidate boxes for a text along one horizontal line, from left to right. */
function along(plot: Plot, text: string, middle: number, from: number, to: number): Box[] {
  const y = Math.max(plot.top + 7, Math.min(plot.bottom - 7, middle));
  const stops = Math.ceil((to - from - INSET_PX - textBox(text, 0, 0).right) / SLIDE_PX);
  return Array.from({ length: stops }, (_, index) => textBox(text, from + INSET_PX + index * SLIDE_PX, y));
}

function bandCandidates({ auction: { ranges, side }, elapsedMs, plot }: PartProps, text: string): Box[] {
  const [first, second] = ranges ?? [];
  if (!first) return [];
  const [low, high] = [plot.y(toCents(first.low)), plot.y(toCents(first.high))];
  if (low - high < TALL_PX) return [];
  return along(plot, text, side === "buy" ? low - 9 : high + 9, plot.x(0), plot.x(second?.atMs ?? elapsedMs));
}

/**
 * Slides each caption along its line until it is clear of the marks. One with no room is left out, unless it is a
 * guide's.
 */
export function captionsOf(parts: PartProps, space: LabelSpace): Caption[] {
  const { windowMs, plot } = parts;
  const { min, max } = windowMs;
  const zone = min === max ? ms(max) : `${min}–${ms(max)}`;
  const band = "Permitted range";
  const wanted = [
    ...guidesOf(parts).map(({ tone, text, y, offset }) => {
      const candidates = along(plot, text, y + offset, plot.x(0), plot.right);
      return { tone, text, box: space.take(candidates) ?? candidates[0] };
    }),
    { tone: "initiating", text: band, box: space.take(bandCandidates(parts, band)) },
    { tone: "faint", text: zone, box: space.take(along(plot, zone, plot.bottom, plot.x(min), plot.outerRight)) },
  ];
  return wanted.flatMap(({ tone, text, box }) => (box ? [{ tone, text, box }] : []));
}
