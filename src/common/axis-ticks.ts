/**
 * The values from `low` to `high` at which a chart's axis is labelled. Their interval is 1, 2 or 5 times a power of
 * ten: the smallest, from 1 up, that divides the axis into at most `maxIntervals`. (These are not price ticks.)
 */
export function axisTicks(low: number, high: number, maxIntervals: number): number[] {
  const minInterval = Math.max(1, (high - low) / Math.max(1, maxIntervals));
  const power = 10 ** Math.floor(Math.log10(minInterval));
  const interval = power * ([1, 2, 5].find((factor) => factor * power >= minInterval) ?? 10);
  const first = Math.ceil(low / interval);
  return Array.from({ length: Math.floor(high / interval) - first + 1 }, (_, index) => (first + index) * interval);
}
