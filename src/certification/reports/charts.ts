// The HTML report's charts, as inline SVG. Marks differ in shape as well as colour, for black-and-white printers.
import { axisTicks } from "../../common/axis-ticks.js";
import type { ScenarioResult, Timing, Window } from "../../contract/certification.js";
import type { Moment, TradingFigures } from "../../contract/certification-figures.js";
import { type Markup, markup } from "./markup.js";

const WIDTH = 760;

function round(value: number): number {
  return Math.round(value * 10) / 10;
}

function cross(x: number, y: number): Markup {
  return markup`<path class="late" d="M${round(x - 3)} ${round(y - 3)}l6 6m0 -6l-6 6"/>`;
}

/** Plots each response or submission time against its limit. With a `window`, it shades where an auction may end. */
export function timesChart(timings: readonly Timing[], limitMs: number, window: Window | null): Markup {
  const [left, right, top, bottom] = [56, WIDTH - 124, 34, 270];
  const minScaleMs = 1.08 * (window?.max ?? limitMs);
  const slowest = timings.reduce((most, { ms }) => Math.max(most, ms ?? 0), 0);
  const scaleMs = Math.min(3 * minScaleMs, Math.max(minScaleMs, 1.05 * slowest));
  const x = (index: number): number => round(left + ((index + 0.5) * (right - left)) / timings.length);
  const y = (ms: number): number => round(bottom - (Math.min(ms, scaleMs) * (bottom - top)) / scaleMs);
  const line = (ms: number, label: string, style: string): Markup =>
    markup`<path class="${style}" d="M${left} ${y(ms)}H${right}"/><text x="${right + 6}" y="${y(ms) + 4}">${label}</text>`;
  const grid = axisTicks(0, scaleMs, 6).map(
    (ms) =>
      markup`<path class="grid" d="M${left} ${y(ms)}H${right}"/><text x="${left - 6}" y="${y(ms) + 4}" text-anchor="end">${ms}</text>`,
  );
  const labels = axisTicks(1, Math.max(2, timings.length), 8).map(
    (nth) => markup`<text x="${x(nth - 1)}" y="${bottom + 16}" text-anchor="middle">${timings[nth - 1]?.id}</text>`,
  );
  const limits =
    window === null
      ? line(limitMs, `${limitMs} ms: the limit`, "limit")
      : markup`<rect class="zone" x="${left}" y="${y(window.max)}" width="${right - left}" height="${round(y(window.min) - y(window.max))}"/>
${window.max > window.min && line(window.max, y(window.min) - y(window.max) > 11 ? `${window.max} ms: latest end` : "", "edge")}${line(window.min, `${window.min} ms: ${window.max > window.min ? "earliest" : "the"} end`, "limit")}
${limitMs < window.min && line(limitMs, y(limitMs) - y(window.min) > 11 ? `${limitMs} ms: budget` : "", "limit")}`;
  const marks = timings.map(({ ms, graded }, index) => {
    if (ms === null) return cross(x(index), top - 16);
    if (graded && ms >= limitMs) return cross(x(index), y(ms));
    return markup`<circle class="${graded ? "mark" : "ungraded"}" cx="${x(index)}" cy="${y(ms)}" r="2"/>`;
  });
  const missing =
    timings.some(({ ms }) => ms === null) && markup`<text x="${right + 6}" y="${top - 12}">no answer</text>`;
  return markup`<svg viewBox="0 0 ${WIDTH} ${bottom + 24}" role="img" aria-label="The time of each answer, in order">
<text x="${left - 6}" y="${top - 12}" text-anchor="end">ms</text>${grid}${labels}${limits}${missing}${marks}</svg>`;
}

/**
 * The timeline of one auction or instruction. Its numbers refer to the list below it. FIX messages are only in that
 * list, and are not drawn.
 */
export function timelineChart(timeline: readonly Moment[], window: Window | null): Markup {
  const times = timeline.map(({ atMs }) => atMs);
  const [low, high] = [Math.min(0, ...times), 1.04 * Math.max(window?.max ?? 100, ...times)];
  const x = (ms: number): number => round(14 + ((ms - low) * (WIDTH - 44)) / (high - low));
  const axis = 44;
  let nextFreeX = 0;
  const marks = timeline.flatMap(({ atMs, kind }, index) => {
    if (kind === "fix") return [];
    // Badges move aside where they would overlap, and their stems still point at the time.
    const badge = Math.max(x(atMs), nextFreeX);
    nextFreeX = badge + 19;
    return markup`<g class="${kind}"><path d="M${x(atMs)} ${axis}V${axis - 10}L${badge} 22"/><circle cx="${badge}" cy="13" r="8.5"/><text x="${badge}" y="17" text-anchor="middle">${index + 1}</text></g>`;
  });
  const zone =
    window !== null &&
    markup`<rect class="zone" x="${x(window.min)}" y="${axis - 18}" width="${round(x(window.max) - x(window.min))}" height="18"/><path class="limit" d="M${x(window.min)} ${axis - 18}V${axis}"/>`;
  const scale = axisTicks(low, high, 9).map(
    (ms) =>
      markup`<path class="axis" d="M${x(ms)} ${axis}v4"/><text x="${x(ms)}" y="${axis + 16}" text-anchor="middle">${ms}</text>`,
  );
  return markup`<svg class="timeline" viewBox="0 0 ${Math.max(WIDTH, nextFreeX)} ${axis + 20}" role="img" aria-label="Timeline, in milliseconds">
${zone}<path class="axis" d="M${x(low)} ${axis}H${x(high)}"/>${scale}${marks}</svg>`;
}

function shortDollars(dollars: number): string {
  const size = new Intl.NumberFormat("en-US", { notation: "compact", maximumFractionDigits: 1 }).format(
    Math.abs(dollars),
  );
  return `${dollars < 0 ? "-" : ""}$${size}`;
}

/** The firm's net over the run, beside the reference program's. Scenarios are marked off, and named if they fit. */
export function netChart(
  own: TradingFigures["curve"],
  reference: TradingFigures["curve"],
  scenarios: readonly ScenarioResult[],
): Markup {
  const [left, right, top, bottom] = [56, WIDTH - 100, 22, 212];
  const nets = [...own, ...reference].map(({ net }) => Number(net));
  const [low, high] = [Math.min(0, ...nets), Math.max(10, ...nets)];
  const total = Math.max(1, own.at(-1)?.auctions ?? 1);
  const x = (auctions: number): number => round(left + (auctions * (right - left)) / total);
  const y = (net: number): number => round(bottom - ((net - low) * (bottom - top)) / (high - low));
  const grid = axisTicks(low, high, 7).map(
    (net) =>
      markup`<path class="${net === 0 ? "axis" : "grid"}" d="M${left} ${y(net)}H${right}"/><text x="${left - 6}" y="${y(net) + 4}" text-anchor="end">${shortDollars(net)}</text>`,
  );
  let played = 0;
  const marks = scenarios.map(({ id, auctions }) => {
    const [from, to] = [x(played), x(played + auctions)];
    played += auctions;
    const name =
      to - from >= 5 * id.length &&
      markup`<text x="${round((from + to) / 2)}" y="${top - 8}" text-anchor="middle">${id}</text>`;
    return markup`<path class="grid" d="M${to} ${top}V${bottom}"/>${name}`;
  });
  const counts = axisTicks(0, total, 8).map(
    (count) => markup`<text x="${x(count)}" y="${bottom + 16}" text-anchor="middle">${count}</text>`,
  );
  const endOf = (curve: TradingFigures["curve"]): number => Number(curve.at(-1)?.net ?? 0);
  // The two names move apart where they would overlap.
  const gap = y(endOf(own)) - y(endOf(reference));
  const apart = (Math.max(0, 13 - Math.abs(gap)) / 2) * (gap > 0 ? 1 : -1);
  const line = (curve: TradingFigures["curve"], style: string, name: string, shift: number): Markup => {
    const points = curve.map(({ auctions, net }) => `${x(auctions)} ${y(Number(net))}`);
    return markup`<g class="${style}"><path d="M${points.join("L")}"/><text x="${right + 6}" y="${round(y(endOf(curve)) + 4 + shift)}">${name}</text></g>`;
  };
  return markup`<svg viewBox="0 0 ${WIDTH} ${bottom + 24}" role="img" aria-label="The net over the run, beside the reference program's">
${marks}${grid}${counts}<text x="${right + 22}" y="${bottom + 16}">auctions</text>${line(reference, "reference", "Reference", -apart)}${line(own, "own", "This program", apart)}</svg>`;
}
