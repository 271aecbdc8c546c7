// Inline SVG. Marks differ in shape as well as in colour, so that they survive a black-and-white printer.
import { type Evidence, type Timing, WINDOW_MS } from "../../contract/certification.js";
import { type Markup, markup } from "./markup.js";

const WIDTH = 760;

function round(value: number): number {
  return Math.round(value * 10) / 10;
}

/** Round numbers from `low` to `high`, about `count` of them. */
function ticks(low: number, high: number, count: number): number[] {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function cross(x: number, y: number): Markup {
  return markup`<path class="late" d="M${round(x - 3)} ${round(y - 3)}l6 6m0 -6l-6 6"/>`;
}

/** Each answer's time against the firm's limit. Responses also get the zone in which an auction may end. */
export function timesChart(timings: readonly Timing[], limitMs: number, kind: "responses" | "pairs"): Markup {
  const [left, right, top, bottom] = [56, WIDTH - 124, 34, 270];
  const floor = 1.08 * (kind === "responses" ? WINDOW_MS.max : limitMs);
  const slowest = timings.reduce((most, { ms }) => Math.max(most, ms ?? 0), 0);
  const highest = Math.min(3 * floor, Math.max(floor, 1.05 * slowest));
  const x = (index: number): number => round(left + ((index + 0.5) * (right - left)) / timings.length);
  const y = (ms: number): number => round(bottom - (Math.min(ms, highest) * (bottom - top)) / highest);
  const line = (ms: number, label: string, style: string): Markup =>
    markup`<path class="${style}" d="M${left} ${y(ms)}H${right}"/><text x="${right + 6}" y="${y(ms) + 4}">${label}</text>`;
  const grid = ticks(0, highest, 6).map(
    (ms) =>
      markup`<path class="grid" d="M${left} ${y(ms)}H${right}"/><text x="${left - 6}" y="${y(ms) + 4}" text-anchor="end">${ms}</text>`,
  );
  const labels = ticks(1, Math.max(2, timings.length), 8).map(
    (nth) => markup`<text x="${x(nth - 1)}" y="${bottom + 16}" text-anchor="middle">${timings[nth - 1]?.id}</text>`,
  );
  const limits =
    kind === "pairs"
      ? line(limitMs, `${limitMs} ms: the limit`, "limit")
      : markup`<rect class="zone" x="${left}" y="${y(WINDOW_MS.max)}" width="${right - left}" height="${round(y(WINDOW_MS.min) - y(WINDOW_MS.max))}"/>
${line(WINDOW_MS.max, "750 ms: latest end", "edge")}${line(WINDOW_MS.min, "500 ms: earliest end", "limit")}
${limitMs < WINDOW_MS.min && line(limitMs, y(limitMs) - y(WINDOW_MS.min) > 11 ? `${limitMs} ms: budget` : "", "limit")}`;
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

/** One failure, with time across. The numbers are those of the list under it. */
export function timelineChart({ timeline, instructionId }: Evidence): Markup {
  const times = timeline.map(({ atMs }) => atMs);
  const [low, high] = [Math.min(0, ...times), 1.04 * Math.max(WINDOW_MS.max, ...times)];
  const x = (ms: number): number => round(14 + ((ms - low) * (WIDTH - 44)) / (high - low));
  const axis = 44;
  let free = 0;
  const marks = timeline.map(({ atMs, kind }, index) => {
    // Badges move aside where they would overlap, and their stems still point at the time.
    const badge = Math.max(x(atMs), free);
    free = badge + 19;
    return markup`<g class="${kind}"><path d="M${x(atMs)} ${axis}V${axis - 10}L${badge} 22"/><circle cx="${badge}" cy="13" r="8.5"/><text x="${badge}" y="17" text-anchor="middle">${index + 1}</text></g>`;
  });
  const zone =
    instructionId === null &&
    markup`<rect class="zone" x="${x(WINDOW_MS.min)}" y="${axis - 18}" width="${round(x(WINDOW_MS.max) - x(WINDOW_MS.min))}" height="18"/><path class="limit" d="M${x(WINDOW_MS.min)} ${axis - 18}V${axis}"/>`;
  const scale = ticks(low, high, 9).map(
    (ms) =>
      markup`<path class="axis" d="M${x(ms)} ${axis}v4"/><text x="${x(ms)}" y="${axis + 16}" text-anchor="middle">${ms}</text>`,
  );
  return markup`<svg class="timeline" viewBox="0 0 ${Math.max(WIDTH, free)} ${axis + 20}" role="img" aria-label="Timeline, in milliseconds">
${zone}<path class="axis" d="M${x(low)} ${axis}H${x(high)}"/>${scale}${marks}</svg>`;
}
