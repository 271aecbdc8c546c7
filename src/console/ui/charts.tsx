// Small charts of distributions, built from list items so that their figures can be read as text.
import type { VNode } from "preact";
import { count } from "../format.js";
import { Empty } from "./panel.js";

interface Bar {
  readonly label: string;
  readonly value: number;
}

const MAX_COLUMNS = 24;
const LABELLED_COLUMNS = 15;

/**
 * Groups whole-number keys into columns of equal width. Empty columns are kept, and keys share one if there are too
 * many.
 */
export function binned(points: readonly (readonly [key: number, value: number])[]): Bar[] {
  if (points.length === 0) return [];
  const keys = points.map(([key]) => key);
  const first = Math.min(0, ...keys);
  const span = Math.max(...keys) - first + 1;
  const width = Math.ceil(span / MAX_COLUMNS);
  return Array.from({ length: Math.ceil(span / width) }, (_, index) => {
    const from = first + index * width;
    const inside = points.filter(([key]) => key >= from && key < from + width);
    return {
      label: width === 1 ? String(from) : `${from}–${from + width - 1}`,
      value: inside.reduce((sum, [, value]) => sum + value, 0),
    };
  });
}

interface ColumnsProps {
  readonly bars: readonly Bar[];
  /** Says what is counted, and what the columns are. */
  readonly caption: string;
}

export function Columns({ bars, caption }: ColumnsProps): VNode {
  const max = Math.max(0, ...bars.map(({ value }) => value));
  if (max === 0) return <Empty>Nothing to plot yet.</Empty>;
  const longest = Math.max(...bars.map(({ label }) => label.length));
  const every = Math.ceil((bars.length * Math.max(1, longest / 3)) / LABELLED_COLUMNS);
  return (
    <figure class="columns">
      <ol>
        {bars.map(({ label, value }, index) => (
          <li key={label} title={`${label}: ${count(value)}`} style={{ "--share": value / max }}>
            <b>{value > 0 && (every === 1 || value === max) && count(value)}</b>
            <i class={value > 0 ? "some" : ""} />
            <span>{index % every === 0 && label}</span>
          </li>
        ))}
      </ol>
      <figcaption>{caption}</figcaption>
    </figure>
  );
}

interface Part extends Bar {
  readonly tone: string;
}

export interface Stack {
  readonly label: string;
  readonly parts: readonly Part[];
}

function total({ parts }: Stack): number {
  return parts.reduce((sum, { value }) => sum + value, 0);
}

interface StacksProps {
  readonly stacks: readonly Stack[];
  /** `shares` stretches each row to its full width. */
  readonly scale: "shares" | "amounts";
  readonly caption: string;
  readonly figure?: (total: number) => string;
}

export function Stacks({ stacks, scale, caption, figure = count }: StacksProps): VNode {
  if (stacks.length === 0) return <Empty>Nothing to plot yet.</Empty>;
  const max = Math.max(...stacks.map(total));
  const kinds = stacks[0]?.parts ?? [];
  const key = kinds.filter((_, index) => kinds.length > 1 && stacks.some(({ parts }) => parts[index]?.value));
  return (
    <figure class="stacks">
      <ol>
        {stacks.map((stack) => (
          <li key={stack.label}>
            <span>{stack.label}</span>
            <span class="track">
              {stack.parts
                .filter(({ value }) => value > 0)
                .map(({ label, tone, value }) => (
                  <i
                    key={label}
                    class={tone}
                    title={`${label}: ${figure(value)}`}
                    style={{ width: `${(100 * value) / (scale === "shares" ? total(stack) : max)}%` }}
                  />
                ))}
            </span>
            <b class="number">{figure(total(stack))}</b>
          </li>
        ))}
      </ol>
      <figcaption>
        {key.map(({ label, tone }) => (
          <span key={label}>
            <i class={`chip ${tone}`} />
            {label}
          </span>
        ))}
        <span>{caption}</span>
      </figcaption>
    </figure>
  );
}
