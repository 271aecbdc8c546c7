// The formats and the chart that the statistics and the scorecard share.
import type { VNode } from "preact";
import type { Timing } from "../../contract/statistics.js";
import { NONE } from "../format.js";
import { Columns } from "../ui/charts.js";

export function percent(value: number | null): string {
  return value === null ? NONE : `${value}%`;
}

export function cents(value: number | null): string {
  return value === null ? NONE : `${value.toFixed(2)}¢`;
}

export function TimingChart({ timing, caption }: { readonly timing: Timing; readonly caption: string }): VNode {
  const { histogram } = timing;
  const bars = histogram
    .slice(histogram.findIndex(({ count }) => count > 0))
    .map(({ fromMs, toMs, count }) => ({ label: `${fromMs}–${toMs}`, value: count }));
  return <Columns bars={bars} caption={caption} />;
}
