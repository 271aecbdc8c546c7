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
  ratio: { of: ({ ours, beside }) => ours / beside, show: (value) => `${value.toFixed(2)}×` },
  difference: {
    of: ({ ours, beside }) => ours - beside,
    show: (value) => `${value < 0 ? "" : "+"}${value.toFixed(1)} ms`,
  },
  ours: { of: ({ ours }) => ours, show: (value) => `${value.toFixed(1)} ms` },
  alone: { of: ({ ours }) => ours, show: (value) => Math.round(value).toLocaleString("en-US") },
};

const figure = (value, unit) => `${value.toLocaleString("en-US", { maximumSignificantDigits: 3 })}${unit}`;

/** The median decides. Where the rounds disagree about the bar, it says so. */
function verdictOf(compared, bar, goal) {
  const meets = (value, target) => (goal > bar ? value >= target : value <= target);
  const middle = median(compared);
  const verdict = meets(middle, goal) ? "goal met" : meets(middle, bar) ? "bar met" : "BAR MISSED";
  const held = compared.filter((value) => meets(value, bar)).length;
  return held === 0 || held === compared.length
    ? verdict
    : `${verdict}; bar held in ${held} of ${compared.length} rounds`;
}

/** One line of the table: the medians of the rounds, and the comparison with its range over them. */
export function line(what, results, { unit, compare = "ratio", bar, goal, note, noVerdict }) {
  const { of, show } = COMPARISONS[compare];
  const compared = results.map(of);
  const middle = median(compared);
  return [
    what,
    figure(median(results.map(({ ours }) => ours)), unit),
    compare === "alone" ? "" : figure(median(results.map(({ beside }) => beside)), unit),
    `${show(middle)} (${show(Math.min(...compared))} to ${show(Math.max(...compared))})`,
    bar === undefined ? "" : `${show(bar)} / ${show(goal)}`,
    [bar !== undefined && (noVerdict ?? verdictOf(compared, bar, goal)), note].filter(Boolean).join("; "),
  ];
}
