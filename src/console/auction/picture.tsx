// The picture of one auction: time across, price up.
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { plural } from "../../common/plural.js";
import type { Auction } from "../../contract/auctions.js";
import { count, ms, toCents, toPrice, words } from "../format.js";
import { type Size, useSize } from "../ui/size.js";
import { takerOf } from "./allocation.js";
import { captionsOf, guidesOf } from "./captions.js";
import {
  LabelSpace,
  labelled,
  MAX_DETAILED_MARKS,
  MAX_MARKS,
  marksOf,
  type PartProps,
  type PictureProps,
  plotOf,
  responsesOf,
  textBox,
} from "./layout.js";
import { Legend, Marks } from "./marks.js";

function Axes({ auction, windowMs, plot }: PartProps): VNode {
  const { left, right, top, bottom, axisY, x, y } = plot;
  const { min, max } = windowMs;
  return (
    <g>
      <rect class="zone" x={x(min)} y={top} width={Math.max(2, x(max) - x(min))} height={axisY - top} />
      {plot.priceAxisTicks.map((cents) => (
        <g key={cents}>
          <path class="grid" d={`M${left} ${y(cents)}H${right}`} />
          <text class="tick price" x={left - 8} y={y(cents) + 4} text-anchor="end">
            {toPrice(cents)}
          </text>
        </g>
      ))}
      {plot.timeAxisTicks.map((atMs) => (
        <g key={atMs}>
          <path class="axis" d={`M${x(atMs)} ${axisY}v4`} />
          <text class="tick" x={x(atMs)} y={axisY + 16} text-anchor="middle">
            {atMs === 0 ? "0 ms" : atMs}
          </text>
        </g>
      ))}
      <path class="axis" d={`M${x(0)} ${top}V${axisY}M${left} ${axisY}H${right}`} />
      {bottom < axisY && <path class="axis lane" d={`M${left} ${bottom}H${right}`} />}
      {responsesOf(auction).some(({ responseMs }) => responseMs < 0) && (
        <text class="tick" x={x(-1)} y={top - 8} text-anchor="middle">
          before
        </text>
      )}
    </g>
  );
}

/** The range of permissible executions, as it changes over time. A range of one price is a line. */
function Band({ auction: { ranges = [] }, elapsedMs, plot: { x, y } }: PartProps): VNode {
  const spans = ranges.map(({ atMs, low, high }, index) => ({
    from: x(atMs),
    to: Math.max(x(0) + 3, x(ranges[index + 1]?.atMs ?? elapsedMs)),
    low: y(toCents(low)),
    high: y(toCents(high)),
  }));
  const edge = (side: "low" | "high"): string =>
    spans.map((span, index) => `${index ? "L" : "M"}${span.from} ${span[side]}H${span.to}`).join("");
  return (
    <g>
      <path class="band" d={spans.map(({ from, to, low, high }) => `M${from} ${low}V${high}H${to}V${low}Z`).join("")} />
      <path class="band-edge" d={edge("low") + edge("high")} />
    </g>
  );
}

function End({ auction: { reason }, elapsedMs, plot }: PartProps): VNode {
  const at = plot.x(elapsedMs);
  const text = `${reason ? words(reason) : "Running"} · ${ms(elapsedMs)}`;
  const half = textBox(text, 0, 0).right / 2 + 8;
  const middle = Math.max(plot.x(0) + half, Math.min(plot.right - half, at));
  return (
    <g class={`end ${reason === undefined ? "running" : reason === "timer" ? "timer" : "early"}`}>
      <path d={`M${at} ${plot.top - 4}V${plot.axisY}`} />
      <rect x={middle - half} y={plot.top - 22} width={2 * half} height={18} rx={3} />
      <text x={middle} y={plot.top - 9} text-anchor="middle">
        {text}
      </text>
    </g>
  );
}

/** The bars beside the plot, which show what traded at each price and who took it. */
function Traded({ auction: { executions = [], allocation }, plot }: PartProps): VNode {
  const left = plot.right + 10;
  const maxQuantity = Math.max(...executions.map(({ quantity }) => quantity));
  const scale = Math.max(4, plot.outerRight - left - textBox(count(maxQuantity), 5, 0).right) / maxQuantity;
  const heights = executions.map(({ price }) => plot.y(toCents(price)));
  const gap = Math.min(...heights.slice(1).map((y, index) => Math.abs(y - (heights[index] ?? 0))));
  const thickness = Math.max(2, Math.min(10, gap - 2));
  const longest = executions.find(({ quantity }) => quantity === maxQuantity)?.price;
  return (
    <g>
      {executions.length > 0 && (
        <text class="tick" x={left} y={plot.top - 9}>
          Traded
        </text>
      )}
      {executions.map(({ price, quantity }) => {
        const y = plot.y(toCents(price));
        const parts = allocation
          ?.filter((step) => step.price === price)
          .map((step) => ({ tone: takerOf(step), width: step.quantity * scale }));
        const hasRoom = price === longest || heights.filter((other) => Math.abs(other - y) < 11).length === 1;
        let from = left;
        return (
          <g key={price}>
            <title>{`${count(quantity)} at ${price}`}</title>
            {(parts ?? [{ tone: "unfilled", width: quantity * scale }]).map(({ tone, width }, index) => {
              from += width;
              const box = { x: from - width, y: y - thickness / 2, width: Math.max(1, width - 1), height: thickness };
              return <rect key={index} class={`bar ${tone}`} {...box} />;
            })}
            {hasRoom && (
              <text class="figure" x={from + 4} y={y + 4}>
                {count(quantity)}
              </text>
            )}
          </g>
        );
      })}
    </g>
  );
}

function draw(props: PictureProps, size: Size): VNode {
  const { auction, windowMs, elapsedMs } = props;
  const plot = plotOf(auction, windowMs, size);
  const parts = { ...props, plot };
  const endX = plot.x(elapsedMs);
  const marks = marksOf(auction, plot);
  const space = new LabelSpace(marks, [{ left: endX - 5, right: endX + 5, top: plot.top, bottom: plot.axisY }]);
  const captions = captionsOf(parts, space);
  const summary = `Auction ${auction.auctionId}, price against time: ${plural(responsesOf(auction).length, "response")}`;
  return (
    <svg {...size} role="img" aria-label={summary}>
      <Axes {...parts} />
      <Band {...parts} />
      {guidesOf(parts).map(({ tone, y }) => (
        <path key={tone} class={`guide ${tone}`} d={`M${plot.x(0)} ${y}H${auction.reason ? endX : plot.right}`} />
      ))}
      <End {...parts} />
      <Marks marks={labelled(marks, plot, space)} endX={marks.length > MAX_DETAILED_MARKS ? undefined : endX} />
      {captions.map(({ text, tone, box }) => (
        <text key={text} class={`label ${tone}`} x={box.left} y={box.bottom - 3}>
          {text}
        </text>
      ))}
      <Traded {...parts} />
    </svg>
  );
}

function noteOn(auction: Auction): string {
  if (!auction.responses) return "A firm sees only its own responses.";
  const { length } = auction.responses;
  return length > MAX_MARKS ? `${count(MAX_MARKS)} of ${count(length)} drawn, largest fills first.` : "Area is size.";
}

export function Picture(props: PictureProps): VNode {
  const [box, size] = useSize();
  const drawing = useMemo(() => size.width > 0 && draw(props, size), [props.auction, props.elapsedMs, size]);
  return (
    <>
      <div class="picture" ref={box}>
        {drawing}
      </div>
      <Legend note={noteOn(props.auction)} />
    </>
  );
}
