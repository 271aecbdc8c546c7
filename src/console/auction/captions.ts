// The words that name the picture's lines and areas.
import { ms, toCents, words } from "../format.js";
import { arrowTo, type Box, type Frame, type PartProps, type Room, textBox } from "./layout.js";

interface Guide {
  readonly tone: string;
  readonly text: string;
  readonly y: number;
  /** Which side of its line the text goes on: away from the other guide. */
  readonly offset: number;
}

/** The lines of the pair's own prices. */
export function guidesOf({ auction: { initiatingPrice, side, pair }, frame }: PartProps): Guide[] {
  const outward = side === "buy" ? -9 : 9;
  const guide = (tone: string, name: string, price: string, offset: number): Guide => ({
    tone,
    offset,
    text: `${name} ${price}${arrowTo(price, frame)}`,
    y: frame.y(toCents(price)),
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
/** A band that is lower than this has no room for its name. */
const TALL_PX = 60;

/** The places for a text along one line, from left to right. */
function along(frame: Frame, text: string, middle: number, from: number, to: number): Box[] {
  const y = Math.max(frame.top + 7, Math.min(frame.bottom - 7, middle));
  const stops = Math.ceil((to - from - INSET_PX - textBox(text, 0, 0).right) / SLIDE_PX);
  return Array.from({ length: stops }, (_, index) => textBox(text, from + INSET_PX + index * SLIDE_PX, y));
}

function bandPlaces({ auction: { ranges, side }, elapsedMs, frame }: PartProps, text: string): Box[] {
  const [first, second] = ranges ?? [];
  if (!first) return [];
  const [low, high] = [frame.y(toCents(first.low)), frame.y(toCents(first.high))];
  if (low - high < TALL_PX) return [];
  return along(frame, text, side === "buy" ? low - 9 : high + 9, frame.x(0), frame.x(second?.atMs ?? elapsedMs));
}

/** Each caption slides along its line until it is clear of the marks. Only the guides' must be shown. */
export function captionsOf(parts: PartProps, room: Room): Caption[] {
  const { windowMs, frame } = parts;
  const { min, max } = windowMs;
  const zone = min === max ? ms(max) : `${min}–${ms(max)}`;
  const band = "Permitted range";
  const wanted = [
    ...guidesOf(parts).map(({ tone, text, y, offset }) => {
      const places = along(frame, text, y + offset, frame.x(0), frame.right);
      return { tone, text, box: room.take(places) ?? places[0] };
    }),
    { tone: "initiating", text: band, box: room.take(bandPlaces(parts, band)) },
    { tone: "faint", text: zone, box: room.take(along(frame, zone, frame.bottom, frame.x(min), frame.outerRight)) },
  ];
  return wanted.flatMap(({ tone, text, box }) => (box ? [{ tone, text, box }] : []));
}
