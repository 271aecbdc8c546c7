export function percentile(values, fraction) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.ceil(fraction * sorted.length) - 1)];
}

export const median = (values) =>
  (percentile(values, 0.5) -
    percentile(
      values.map((value) => -value),
      0.5,
    )) /
  2;

/** Runs each side once a round, in turn and in alternating order, so that a drifting machine favours neither. */
export async function inRounds(rounds, sides) {
  const results = [];
  for (let round = 0; round < rounds; round++) {
    const entries = Object.entries(sides);
    const result = {};
    for (const [name, measure] of round % 2 === 0 ? entries : entries.reverse()) result[name] = await measure();
    results.push(result);
  }
  return results;
}

const COMPARISONS = {
  ratio: { of: ({ ours, baseline }) => ours / baseline, show: (value) => `${value.toFixed(2)}×` },
  difference: {
    of: ({ ours, baseline }) => ours - baseline,
    show: (value) => `${value < 0 ? "" : "+"}${value.toFixed(1)} ms`,
  },
};

/** The median of the rounds, with their range if there are several. */
function medianAndRange(values, show) {
  const range = values.length > 1 ? ` (${show(Math.min(...values))} to ${show(Math.max(...values))})` : "";
  return show(median(values)) + range;
}

/**
 * One line of the table. The comparison is made within each round, whose two sides met the same machine, so it is not
 * the comparison of the two medians. With `compare: "none"`, our own figure has the range.
 */
export function line(what, results, { unit, compare = "ratio", note = "" }) {
  const figure = (value) => `${value.toLocaleString("en-US", { maximumSignificantDigits: 3 })}${unit}`;
  const ours = results.map((result) => result.ours);
  const baseline = "baseline" in results[0] ? figure(median(results.map((result) => result.baseline))) : "";
  if (compare === "none") return [what, medianAndRange(ours, figure), baseline, "", note];
  const { of, show } = COMPARISONS[compare];
  return [what, figure(median(ours)), baseline, medianAndRange(results.map(of), show), note];
}
