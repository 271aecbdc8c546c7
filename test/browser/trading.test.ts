import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { A, B, callerAt, pair, quote, testServer, testSession } from "../support/sandbox.js";
import { cellsOf, eventually, go, joinAs, newPage, panel, press, shows, start, submit, textOf } from "./browser.js";

const tokenOf = (page, name) => page.getByRole("figure", { name, exact: true }).locator("pre").innerText();

test("an auction is started, answered and ended by hand", async () => {
  const page = await start((await testServer()).url, "Manual clock");
  await go(page, "Trade");
  await shows(panel(page, "Auction"), "No auction yet");

  // As the form stands: buy 100 at the offer of 1.20, stopped at 1.18.
  await shows(await submit(page, "Pair", "Start auction"), "A1 has started, with a range of 1.00 to 1.20.");
  await press(page, /^Step/);
  await shows(panel(page, "Auction"), "Running · 100 ms");
  const response = await submit(page, "Respond", "Respond to A1", { Quantity: "80", Price: "1.18" });
  await shows(response, "MM1-1 arrived after 100 ms");
  await press(page, /^Run to end/);

  // With one response the Contra is guaranteed half.
  await eventually(async () => (await cellsOf(page, "Allocation")).map((row) => row.slice(0, 5))).toEqual([
    ["Guarantee", "1.18", "50", "50", "BROKER"],
    ["Pro rata", "1.18", "50", "0", "MM1"],
  ]);
  await shows(panel(page, "Auction"), "Saved $200.00");
  await shows(page.getByRole("list", { name: "Trades" }), "XYZ 15Jan27 50C 50 1.18 A1");

  // The clock stands exactly on the end of the window, which is already late.
  await press(response, "Respond to A1");
  await shows(response.getByRole("alert"), "AUCTION_ENDED");
  await shows(panel(page, "Auction"), "MM1, 0 ms late");
});

test("refusals and mistakes are shown with their cause, and the typing is kept", async () => {
  const page = await start((await testServer()).url, "Manual clock");
  await go(page, "Trade");
  const form = await submit(page, "Pair", "Start auction", { Limit: "0.90" });
  await shows(form.getByRole("alert"), "LIMIT_OUTSIDE_RANGE");
  await shows(form.getByRole("alert"), "971.1NY(b)(2)");
  await submit(page, "Pair", "Start auction", { Limit: "1.20", Quantity: "1e2" });
  await shows(form.getByRole("alert"), "INVALID_REQUEST quantity");
  expect(await form.getByLabel("Quantity").inputValue()).toBe("1e2");
  await page.getByLabel("Open an auction").fill("99");
  await page.keyboard.press("Enter");
  await shows(panel(page, "Auction"), "NOT_FOUND");
});

test("orders, quotes, strategies and the operator's controls reach the exchange", async () => {
  const { url } = await testServer();
  const page = await start(url, "Manual clock");
  const operator = callerAt(url, await tokenOf(page, "Operator"));
  await go(page, "Trade");

  await shows(await submit(page, "Order", "Send order", { Quantity: "7", Limit: "1.05" }), "MM1-1 is open.");
  await shows(page.getByRole("list", { name: "Bids" }), "1.05 7");
  await press(page, "Working orders");
  await press(page, "Cancel MM1-1");
  await shows(panel(page, "Working orders"), "MM1 has no open orders.");
  const killed = await submit(page, "Order", "Send order", { Limit: "1.05", "Time in force": "FOK" });
  await shows(killed, "MM1-2 is cancelled.");
  await submit(page, "Order", "Send order", { Quantity: "7", Limit: "1.05", "Time in force": "Day" });
  await press(page, "Edit MM1-3");
  await page.getByLabel("New limit").fill("1.06");
  await press(page, "Replace MM1-3");
  await shows(page.getByRole("list", { name: "Bids" }), "1.06 7");
  await press(page, "Cancel all");
  await shows(panel(page, "Working orders"), "Cancelled 1 of MM1's orders.");
  await submit(page, "Quote", "Send quote", { Firm: "MM2", Bid: "", Offer: "1.15", "Offer size": "9" });
  await shows(page.getByRole("list", { name: "Offers" }), "1.15 9");

  await press(page, "Legs");
  await press(page, "Add leg");
  await page.getByRole("option", { name: "55C" }).click();
  await page.getByLabel("Side").selectOption("sell");
  await press(page, "Add leg");
  await press(page, "Define strategy");
  // 0.95 − 0.65 and 1.15 − 0.45.
  await shows(panel(page, "Depth"), "Derived 0.30 / 0.70");
  await shows(page.getByRole("listbox", { name: "Instruments" }), "S1 XYZ +50C −55C");

  await page.getByRole("option", { name: "XYZ 15Jan27 55C" }).click();
  await shows(await submit(page, "Market", "Set away quote", { Bid: "0.52", Offer: "" }), "is set");
  await submit(page, "Market", "Set status", { Status: "halted" });
  await shows(page.getByRole("option", { name: "XYZ 15Jan27 55C" }), "Halted");
  expect((await operator.get(`/v1/instruments/${B}`)).body).toMatchObject({
    status: "halted",
    awayQuote: { bid: { price: "0.52", quantity: 100 }, ask: null },
  });
  await shows(await submit(page, "Market", "Simulate", { "Auctions / s": "2.5", Rivals: "3" }), "as the clock moves");
  expect((await operator.get("/v1/control/simulation")).body).toMatchObject({ auctionsPerSecond: 2.5, rivals: 3 });
  await submit(page, "Market", "Add series", { "New series, by OCC symbol": "def270115p00012500" });
  await shows(page.getByRole("listbox", { name: "Instruments" }), "DEF 15Jan27 12.5P");
});

test("the keyboard alone finds one of 2,000 series and runs an auction in it", async () => {
  const { url } = await testServer();
  const awayQuote = { bid: { price: "1.00", quantity: 1 }, ask: { price: "1.20", quantity: 1 } };
  const symbol = (strike) => `XYZ270115C${String(strike * 1000).padStart(8, "0")}`;
  const series = Array.from({ length: 2000 }, (_, index) => ({ symbol: symbol(index + 1), awayQuote }));
  const { created } = await testSession(url, { series });
  const page = await joinAs(await newPage(), url, created.operatorToken);
  const { keyboard } = page;
  await keyboard.press("2");
  await page.getByLabel("Another token").fill(created.firms[0].token);
  await keyboard.press("Enter");
  await page.getByRole("figure", { name: "BROKER", exact: true }).waitFor();
  await keyboard.press("Escape");
  await keyboard.press("1");

  const books = page.getByRole("listbox", { name: "Instruments" });
  await books.waitFor();
  await keyboard.press("b");
  await keyboard.press("End");
  await shows(books.getByRole("option", { selected: true }), "2000C");
  await keyboard.press("ArrowUp");
  await shows(books.getByRole("option", { selected: true }), "1999C");
  expect(await books.getByRole("option").count()).toBeLessThan(30);
  await keyboard.type("/1234c");
  await eventually(() => books.getByRole("option").count()).toBe(1);
  await keyboard.press("Enter");
  await shows(panel(page, "Depth"), symbol(1234));

  await keyboard.press("Escape");
  await keyboard.press("p");
  // Past five more tabs, the firm, the capacity and the side, to the quantity.
  for (let tabs = 0; tabs < 9; tabs++) await keyboard.press("Tab");
  await keyboard.type("60\n");
  await shows(panel(page, "Auction"), "A1 Buy 60 XYZ 15Jan27 1234C");
  await keyboard.press("Escape");
  await keyboard.press("e");
  await shows(panel(page, "Auction"), "Timer · 600 ms");
});

test("the commands run in a shell as they stand", async () => {
  const page = await start((await testServer()).url, "Manual clock");
  const script = (await panel(page, "Commands").locator("pre").allInnerTexts()).join("\n");
  const { stdout } = await promisify(execFile)("sh", ["-euc", script], { env: { PATH: process.env.PATH } });
  const [started, response, , auction, events] = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(started).toMatchObject({ auctionId: "A1", initiatingPrice: "1.20" });
  expect(response).toMatchObject({ firm: "MM1", price: "1.20" });
  expect(auction).toMatchObject({ status: "ended", instrument: A, participation: [{ filledQuantity: 50 }] });
  expect(events.items[0].seq).toBe(1);
});

test("one click gives a live market, and a fast one costs a bounded page and few requests", async () => {
  const page = await start((await testServer()).url, "Live market");
  await go(page, "Trade");
  await submit(page, "Market", "Simulate", { "Auctions / s": "100", Rivals: "2" });
  const began = performance.now();
  let requests = 0;
  page.on("request", () => requests++);
  const rfrs = page.getByRole("listbox", { name: "Auctions" });
  await eventually(async () => Number((await textOf(rfrs)).match(/A(\d+)/)?.[1])).toBeGreaterThan(300);
  await page.getByRole("table", { name: "Allocation" }).waitFor();

  // A busy machine can only lower this rate.
  expect(requests).toBeLessThan(10 + (10 * (performance.now() - began)) / 1000);
  expect(await rfrs.evaluate((list) => list.scrollHeight)).toBe(200 * 22);
  expect(await page.locator("*").count()).toBeLessThan(1500);
});

test("a status that the user chose does not come back when the series returns to its earlier status", async () => {
  const { url } = await testServer();
  const { operator } = await testSession(url);
  const page = await joinAs(await newPage(), url, operator.token);
  const form = await submit(page, "Market", "Set status", { Status: "halted" });
  await shows(panel(page, "Depth"), "Halted");
  await operator.put(`/v1/control/series/${A}/status`, { status: "open" });
  await eventually(() => textOf(panel(page, "Depth"))).not.toContain("Halted");
  expect(await form.getByLabel("Status").inputValue()).toBe("open");
});

test("Run to end stops at the first end of a window, though that auction is past the list's first page", async () => {
  const { url } = await testServer();
  const symbols = Array.from({ length: 120 }, (_, index) => `XYZ270115C${10_000_000 + index}`);
  const series = symbols.map((symbol) => ({ symbol, awayQuote: quote("1.00", "1.20") }));
  const { operator, firms } = await testSession(url, { seed: 3, windowMs: undefined, series });
  for (const instrument of symbols) await firms.BROKER.post("/v1/auctions", pair({ instrument }));
  const windows = (await operator.all("/v1/auctions")).map(({ windowMs }) => windowMs);
  const shortest = Math.min(...windows);
  expect(windows.indexOf(shortest)).toBeGreaterThanOrEqual(100);

  const page = await joinAs(await newPage(), url, operator.token);
  await shows(panel(page, "Auction"), "A120");
  await press(page, /^Run to end/);
  const clock = page.locator(".clock time");
  await eventually(() => textOf(clock)).not.toBe("14:30:00.000");
  expect(await textOf(clock)).toBe(`14:30:00.${shortest}`);
});
