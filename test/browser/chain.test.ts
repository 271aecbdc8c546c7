import { expect, test } from "vitest";
import { chainOf, occ } from "../chains/support.js";
import { ok, testServer, testSession } from "../support/sandbox.js";
import { joinAs, newPage, panel, press, shows } from "./browser.js";

test("a chain is opened from a file picker, and all of a large one can be found, with its strategies", async () => {
  const { url, operator, firms } = await testSession((await testServer()).url, { series: [] });
  const page = await joinAs(await newPage(), url, operator.token);
  await press(panel(page, "Ticket").locator("header"), "Market");
  const open = (text: string) =>
    page
      .getByLabel("Open an option chain")
      .setInputFiles({ name: "qrs.csv", mimeType: "text/csv", buffer: Buffer.from(text) });

  await open("strike,bid\n50,1\n");
  await shows(panel(page, "Option chain"), "no column of OCC symbols");
  await open(`${chainOf(21_000, () => [100, 120])}\n<b>x</b>,1,2`);
  await shows(panel(page, "Option chain"), "qrs.csv: 21,000 series added, 0 updated, 1 skipped.");
  await shows(page.getByRole("list", { name: "Skipped rows" }), "Line 21002 The symbol must be an OCC symbol");
  expect(await page.getByRole("list", { name: "Skipped rows" }).innerText()).toContain("<b>x</b>");

  const legs = [
    { series: occ(1), side: "buy", ratio: 1 },
    { series: occ(21_000), side: "sell", ratio: 1 },
  ];
  await ok(firms.MM1.post("/v1/strategies", { legs }));
  await page.getByLabel("Filter instruments").fill("21000C");
  await shows(page.getByRole("listbox", { name: "Instruments" }), "QRS 15Jan27 21000C 1.00 1.20 S1 QRS");
});
