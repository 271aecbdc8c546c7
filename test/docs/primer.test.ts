// The primer's auction, played by its own commands. The page's figures are worked out from Rule 971.1NY(c)(5).
import { expect, test } from "vitest";
import { cents } from "../certification/programs.js";
import { ROOT, run } from "../support/programs.js";
import { pair, sessionAt, testServer, testSession } from "../support/sandbox.js";
import { codeBlocks, codeWords, readDoc, tableRows, valuesOf } from "./page-parts.js";

const PAGE = readDoc("primer.md");

/** Runs the commands as written, but for the port. */
async function play() {
  const { url } = await testServer();
  const script = `${codeBlocks(PAGE, "sh").join("").replace("http://127.0.0.1:8080", url)}echo "$SESSION"`;
  const replies = (await run("bash", ["-eu", "-c", script], ROOT)).trim().split("\n");
  const { operator } = sessionAt(url, JSON.parse(replies.pop()!));
  const auction = JSON.parse(replies.at(-1)!);
  const sales = (await operator.all("/v1/fills")).filter(({ side }) => side === "sell");
  const offered = await Promise.all(
    sales.map(async ({ orderId }) => (await operator.get(`/v1/orders/${orderId}`)).body.quantity),
  );
  return { replies, auction, sales: sales.map((sale, index) => ({ ...sale, offered: offered[index] })) };
}

test("the table has the auction's fills, in order, and the page has what the client saved", async () => {
  const { auction, sales } = await play();
  const leftFor = (orderId) => auction.allocation.find(({ shares }) => shares.some((s) => s.orderId === orderId));
  expect(
    sales.map(({ firm, offered, price, orderId, quantity, reason }) =>
      [firm, offered, price, leftFor(orderId).remaining, quantity, `\`${reason}\``].map(String),
    ),
  ).toEqual(tableRows(PAGE, "Seller").map((row) => row.slice(0, -1)));
  // A cent on a contract of 100 shares is a dollar.
  const saved = sales.reduce((sum, { price, quantity }) => sum + quantity * (120 - cents(price)), 0);
  expect(PAGE).toContain(`pays $${saved} less`);
});

test("each of the three questions gets the reply that the page quotes", async () => {
  const { replies } = await play();
  const quoted = [...PAGE.matchAll(/`("\w+":.*?)`/g)].map((match) => expect.stringContaining(match[1]!));
  expect(replies.slice(-3)).toEqual(quoted);
});

test("the picture has the auction's prices and fills, drawn to scale", async () => {
  const { auction, sales } = await play();
  const picture = readDoc("primer.svg");
  const groups = (name) =>
    [...picture.matchAll(new RegExp(`<g class="${name}">(.*?)</g>`, "gs"))].map(([, group]) => ({
      texts: [...group!.matchAll(/>([^<]+)<\/text>/g)].map((match) => match[1]),
      drawn: /<(?:line x1|rect x)="(\d+)"(?:.* width="(\d+)")?/.exec(group!)!.slice(1).map(Number),
    }));

  const [{ low, high }] = auction.ranges;
  const prices = [low, ...auction.executions.map(({ price }) => price), high];
  expect(groups("price").map(({ texts, drawn }) => [texts[0], drawn[0]])).toEqual(
    prices.map((price) => [price, 60 + 32 * (cents(price) - cents(low))]),
  );

  const soldBefore = (index) => sales.slice(0, index).reduce((sum, { quantity }) => sum + quantity, 0);
  expect(groups("fill").map(({ texts, drawn }) => [...texts.slice(0, 2), ...drawn])).toEqual(
    sales.map(({ firm, offered, price, quantity }, index) => [
      `${firm} offers ${offered} at ${price}`,
      String(quantity),
      250 + 5 * soldBefore(index),
      5 * quantity,
    ]),
  );
});

test("with no responses, the Contra has the two fills that the page says", async () => {
  const { firms, advance } = await testSession((await testServer()).url);
  await firms.BROKER.post("/v1/auctions", pair());
  await advance(600);
  const fills = (await firms.BROKER.all("/v1/fills")).filter(({ kind }) => kind === "contra");
  const inWords = fills.map(({ reason, quantity }) => `a \`${reason}\` of ${quantity}`).join(", and ");
  expect(PAGE).toContain(`two fills: ${inWords}.`);
});

test("the page explains every reason for a fill", () => {
  expect(tableRows(PAGE, "`reason`").flatMap(([reason]) => codeWords(reason!))).toEqual(
    valuesOf("AllocationStep", "reason"),
  );
});
