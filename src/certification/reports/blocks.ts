// The building blocks of the HTML report.
import type { Window } from "../../contract/certification.js";
import type { Moment } from "../../contract/certification-figures.js";
import { formatMs } from "../grading/finding.js";
import { timelineChart } from "./charts.js";
import { type Markup, markup } from "./markup.js";

/** A list of names and values, with the CSS class `style`. A name with no value is left out. */
export function definitionList(style: string, entries: Record<string, Markup | string | number | undefined>): Markup {
  const items = Object.entries(entries).map(
    ([name, value]) => value !== undefined && markup`<div><dt>${name}</dt><dd>${value}</dd></div>`,
  );
  return markup`<dl class="${style}">${items}</dl>`;
}

/** The columns from `firstNumber` on hold numbers. */
export function table(headings: readonly string[], rows: readonly Markup[], firstNumber = headings.length): Markup {
  const cells = headings.map((text, index) => markup`<th class="${index >= firstNumber && "number"}">${text}</th>`);
  return markup`<table><thead><tr>${cells}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${row}</tr>\n`)}</tbody></table>`;
}

export function numberCells(...values: string[]): Markup[] {
  return values.map((value) => markup`<td class="number">${value}</td>`);
}

/** A sentence with its timeline. `window` is null where time counts from an instruction, and not from an auction. */
export function timedCase(
  sentence: Markup | string,
  scenario: string | null,
  timeline: readonly Moment[],
  window: Window | null,
): Markup {
  const rows = timeline.map(
    ({ atMs, kind, text }, index) =>
      markup`<tr>${numberCells(String(index + 1), formatMs(atMs))}<td class="${kind === "fix" && "fix"}">${text}</td></tr>`,
  );
  const chart = timeline.some(({ kind }) => kind !== "fix") && timelineChart(timeline, window);
  return markup`<figure class="case"><p>${sentence} ${scenario !== null && markup`<small>Scenario: ${scenario}</small>`}</p>
${timeline.length > 0 && markup`${chart}<table>${rows}</table>`}</figure>\n`;
}
