// Draws a response as a mark. The mark's area is the response's size, and its solid part is what filled.
import type { VNode } from "preact";
import type { Participation } from "../../contract/auctions.js";
import { count, ms } from "../format.js";
import type { Mark } from "./layout.js";

type Look = Pick<Participation, "result" | "capacity" | "quantity" | "filledQuantity">;

function toneOf({ result, capacity, filledQuantity }: Look): string {
  if (result === "late" || result === "refused") return "late";
  if (filledQuantity === 0 && result !== "pending") return "unfilled";
  return capacity === "customer" ? "customer" : "response";
}

/** A Customer's mark is a diamond, so that colour is not the only difference. */
function outline({ capacity }: Look, radius: number): string {
  const tip = radius * 1.25;
  return capacity === "customer"
    ? `M0 ${-tip}L${tip} 0L0 ${tip}L${-tip} 0Z`
    : `M${-radius} 0a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0Z`;
}

function Glyph({ look, radius }: { readonly look: Look; readonly radius: number }): VNode {
  const tone = toneOf(look);
  if (tone === "late") return <path class="glyph late" d="M-3.5 -3.5l7 7m0 -7l-7 7" />;
  return (
    <g class={`glyph ${tone}`}>
      <path d={outline(look, radius)} />
      {look.result === "withdrawn" && <path d={`M${-radius - 1} ${radius + 1}L${radius + 1} ${-radius - 1}`} />}
      {look.filledQuantity > 0 && (
        <path class="solid" d={outline(look, radius * Math.sqrt(look.filledQuantity / look.quantity))} />
      )}
    </g>
  );
}

/** A small mark, for use in a line of text. */
export function Swatch({ look }: { readonly look: Look }): VNode {
  return (
    <svg class="swatch" viewBox="-7 -7 14 14" aria-hidden="true">
      <Glyph look={look} radius={4.5} />
    </svg>
  );
}

export function arrival({ responseMs }: Participation): string {
  return responseMs < 0 ? "before" : ms(responseMs);
}

function describe(response: Participation): string {
  const { firm, orderId, quantity, price, workingPrice, explanation } = response;
  const terms = workingPrice === null ? "" : ` ${count(quantity)} at ${price ?? "market"}`;
  return `${orderId ?? firm}${terms}, ${arrival(response)}: ${explanation}`;
}

interface MarksProps {
  readonly marks: readonly Mark[];
  /** The x of the auction's end, to which live responses' trails run. Undefined for no trails. */
  readonly endX: number | undefined;
}

export function Marks({ marks, endX }: MarksProps): VNode {
  const stayed = marks.filter(({ response }) => response.workingPrice !== null && response.result !== "withdrawn");
  return (
    <g>
      {endX !== undefined &&
        stayed.map(({ response, x, y }) => (
          <path key={response.orderId} class={`trail ${toneOf(response)}`} d={`M${x} ${y}H${Math.max(x, endX)}`} />
        ))}
      {marks.toReversed().map(({ response, x, y, radius }, index) => (
        <g key={index} class="mark" data-result={response.result} transform={`translate(${x} ${y})`}>
          <title>{describe(response)}</title>
          <Glyph look={response} radius={radius} />
        </g>
      ))}
      {marks.map(
        ({ response, label }, index) =>
          label && (
            <text key={index} class={`label ${toneOf(response)}`} x={label.box.left} y={label.box.bottom - 3}>
              {label.text}
            </text>
          ),
      )}
    </g>
  );
}

const LEGEND: Readonly<Record<string, Look>> = {
  Filled: { result: "filled", quantity: 1, filledQuantity: 1 },
  "In part": { result: "partlyFilled", quantity: 4, filledQuantity: 1 },
  Unfilled: { result: "outbid", quantity: 1, filledQuantity: 0 },
  Customer: { result: "filled", capacity: "customer", quantity: 1, filledQuantity: 1 },
  Withdrawn: { result: "withdrawn", quantity: 1, filledQuantity: 0 },
  "Late or refused": { result: "late", quantity: 0, filledQuantity: 0 },
};

export function Legend({ note }: { readonly note: string }): VNode {
  return (
    <ul class="legend">
      {Object.entries(LEGEND).map(([name, look]) => (
        <li key={name}>
          <Swatch look={look} />
          {name}
        </li>
      ))}
      <li>
        <i class="chip window" />
        Window
      </li>
      <li class="note">{note}</li>
    </ul>
  );
}
