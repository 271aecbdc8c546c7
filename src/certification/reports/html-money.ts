// The parts of the HTML report for a head of trading: the money, the worst fills, and what was not tested.

import { plural } from "../../common/plural.js";
import type { Report } from "../../contract/certification.js";
import type { WorstFill } from "../../contract/certification-figures.js";
import { formatMoney } from "../grading/money.js";
import { definitionList, numberCells, table, timedCase } from "./blocks.js";
import { netChart } from "./charts.js";
import { type Markup, markup } from "./markup.js";
import { figuresInWords, formatCount, positionInWords, windowOf } from "./wording.js";

function money(dollars: string): Markup {
  return markup`<span class="${dollars.startsWith("-") && "fail"}">${formatMoney(dollars)}</span>`;
}

export function headline({ economics, options }: Report): Markup | false {
  if (economics === undefined) return false;
  const { net, contracts, reference, worstFills, largestPosition } = economics;
  const withNote = (figure: Markup | string, note: string): Markup => markup`${figure}<small>${note}</small>`;
  const [worst] = worstFills;
  const limit = options?.maxPosition ? `limit ${formatCount(options.maxPosition)}` : (largestPosition?.series ?? "");
  const isOverLimit = (largestPosition?.contracts ?? 0) > (options?.maxPosition ?? Number.POSITIVE_INFINITY);
  return definitionList("headline", {
    [net.startsWith("-") ? "Lost against the mid" : "Made against the mid"]: withNote(
      money(net),
      `on ${plural(contracts, "contract")}`,
    ),
    "Answering everything": withNote(money(reference.net), `on ${plural(reference.contracts, "contract")}`),
    "Largest position": withNote(
      markup`<span class="${isOverLimit && "fail"}">${positionInWords(economics)}</span>`,
      limit,
    ),
    "Worst fill": worst && withNote(money(worst.edge), `its edge, in ${worst.auctionId ?? worst.instrument}`),
  });
}

export function notCovered({ notCovered }: Report): Markup | false {
  if (notCovered === undefined) return false;
  // Each item starts with its subject, up to a full stop or a colon. That part is set in bold.
  const items = notCovered.map((text) => {
    const end = text.search(/[.:](?: |$)/) + 1;
    return markup`<li><b>${text.slice(0, end)}</b>${text.slice(end)}</li>`;
  });
  return markup`<section class="gaps"><h2>Not tested</h2><ul>${items}</ul></section>`;
}

export function moneySection({ economics, scenarios, options }: Report): Markup | false {
  if (economics === undefined) return false;
  const { reference, largestPosition, contractsWithNoMid } = economics;
  const theirs = figuresInWords(reference);
  const rows = Object.entries(figuresInWords(economics)).map(
    ([name, value]) => markup`<td>${name}</td>${numberCells(value, theirs[name] ?? "")}`,
  );
  rows.push(
    markup`<td>Its series</td>${numberCells(largestPosition?.series ?? "", reference.largestPosition?.series ?? "")}`,
  );
  const unpriced =
    contractsWithNoMid > 0 && ` ${plural(contractsWithNoMid, "contract")} traded with no mid, and add no edge.`;
  return markup`<section><h2>Money</h2><figure>${netChart(economics.curve, reference.curve, options?.rounds === 1 ? scenarios : [])}
<figcaption>Each fill against the mid just before it, at 100 shares a contract, less fees. The reference program answers every RFR that it can see, at once and in full, at the initiating price, with no limit. It can make more than a sound program by taking more risk.${unpriced}</figcaption></figure></section>
<section>${table(["", "This program", "Reference"], rows, 1)}
<p><small>The win rate is the auctions with a fill, of those answered. The share is of the contracts on offer in them.</small></p></section>`;
}

export function worstFills(report: Report): Markup | false {
  const fills = report.economics?.worstFills ?? [];
  const shown = ({ side, quantity, instrument, price, bid, ask, mid, edge, scenario, timeline }: WorstFill): Markup => {
    const trade = `${side === "buy" ? "Bought" : "Sold"} ${formatCount(quantity)} ${instrument} at ${price}`;
    const sentence = markup`<b>${money(edge)}</b> ${trade}, in a market of ${bid ?? "no bid"} / ${ask} with its mid at ${mid}.`;
    return timedCase(sentence, scenario, timeline, windowOf(report));
  };
  const title = fills.length === 1 ? "The only fill" : `The ${fills.length} worst fills`;
  return fills.length > 0 && markup`<h2>${title}</h2>${fills.map(shown)}`;
}
