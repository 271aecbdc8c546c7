// Positions in the picture are converted to times and prices by its own axes, as a reader would do.
import { expect, test } from "vitest";
import { A, B, pair, quote, SPREAD, testServer, testSession } from "../support/sandbox.js";
import { cellsOf, eventually, go, joinAs, newPage, panel, press, shows, start } from "./browser.js";

function readPicture(page) {
  return page.locator(".picture > svg").evaluate((svg) => {
    const all = (selector) => [...svg.querySelectorAll(selector)];
    const scale = (ticks, attribute, shift, unit) => {
      const [first, last] = [ticks[0], ticks.at(-1)].map((tick) => ({
        at: Number(tick.getAttribute(attribute)) - shift,
        value: Number.parseFloat(tick.textContent) * unit,
      }));
      return (at) =>
        Math.round(first.value + ((at - first.at) * (last.value - first.value)) / (last.at - first.at)) + 0;
    };
    const timeTicks = all(".tick:not(.price)").filter((tick) => /^\d/.test(tick.textContent));
    const ms = scale(timeTicks, "x", 0, 1);
    // A price is printed with its baseline 4 px under its line.
    const cents = scale(all(".tick.price"), "y", 4, 100);
    const zone = svg.querySelector(".zone").getBBox();
    const band = [
      ...svg
        .querySelector(".band")
        .getAttribute("d")
        .matchAll(/M(\S+) (\S+?)V(\S+?)H(\S+?)V/g),
    ];
    return {
      zone: [ms(zone.x), ms(zone.x + zone.width)],
      end: ms(svg.querySelector(".end path").getBBox().x),
      band: band.map(([, from, low, high, to]) => [ms(from), ms(to), cents(low), cents(high)]),
      marks: all(".mark")
        .map((mark) => {
          const { e: x, f: y } = mark.transform.baseVal[0].matrix;
          return { ms: ms(x), cents: cents(y), result: mark.dataset.result };
        })
        .sort((one, other) => one.ms - other.ms),
      isInside: all("text, .mark, .bar").every((part) => {
        const [inner, outer] = [part.getBoundingClientRect(), svg.getBoundingClientRect()];
        return (
          inner.left >= outer.left &&
          inner.right <= outer.right &&
          inner.top >= outer.top &&
          inner.bottom <= outer.bottom
        );
      }),
    };
  });
}

test("the example auction is drawn where it happened, at any width", async () => {
  const page = await start((await testServer()).url, "Manual clock");
  await go(page, "Trade");
  await press(page, "Play an example auction");
  await shows(panel(page, "Auction"), "MM3, 38 ms late");
  const picture = await readPicture(page);
  const { end } = picture;
  await shows(panel(page, "Auction"), `Timer · ${end} ms`);
  expect(picture).toEqual({
    zone: [500, 750],
    end,
    // A Customer's bid of 1.05 lifts the bound to 1.06.
    band: [
      [0, 230, 100, 120],
      [230, end, 106, 120],
    ],
    marks: [
      { ms: 48, cents: 111, result: "filled" },
      { ms: 95, cents: 108, result: "withdrawn" },
      { ms: 165, cents: 116, result: "partlyFilled" },
      { ms: 300, cents: 118, result: "outbid" },
      { ms: 370, cents: 114, result: "filled" },
      { ms: 455, cents: 116, result: "partlyFilled" },
      { ms: end + 38, cents: expect.any(Number), result: "late" },
    ],
    isInside: true,
  });
  // Of 200: 45 at better prices, 40% to the Contra, and 75 shared 120 to 60.
  expect((await cellsOf(page, "Allocation")).map((row) => [...row.slice(0, 5), row[6]])).toEqual([
    ["Pro rata", "1.11", "30", "170", "MM2", "971.1NY(c)(5)(B)(i)(a)"],
    ["Customer priority", "1.14", "15", "155", "MM3", "971.1NY(c)(5)(A)"],
    ["Guarantee", "1.16", "80", "75", "BROKER", "971.1NY(c)(5)(B)(i)(b)"],
    ["Pro rata", "1.16", "75", "0", "MM1 ×50, MM2 ×25", "971.1NY(c)(5)(B)(i)(b)"],
  ]);

  await page.setViewportSize({ width: 360, height: 740 });
  await eventually(async () => Number(await page.locator(".picture > svg").getAttribute("width"))).toBeLessThan(360);
  expect(await readPicture(page)).toMatchObject({ zone: [500, 750], band: picture.band, isInside: true });
  for (const view of ["Connect", "Quality", "Alerts", "Trade"]) {
    await go(page, view);
    await shows(page.locator("[aria-current]"), view);
    expect(await page.locator("main").evaluate((main) => main.scrollWidth), view).toBeLessThanOrEqual(360);
  }
});

test("a sale at negative prices with 300 responses, in a window of the session's own", async () => {
  const { url } = await testServer();
  const { created, firms, advance } = await testSession(url, { windowMs: { min: 350, max: 400 } });
  await firms.MM1.put(`/v1/quotes/${A}`, quote("1.00", "1.20"));
  await firms.MM1.put(`/v1/quotes/${B}`, quote("1.10", "1.30"));
  await firms.BROKER.post("/v1/strategies", SPREAD);
  const contra = { guarantee: "stop", price: "-0.20" };
  await firms.BROKER.post("/v1/auctions", pair({ instrument: "S1", side: "sell", price: "-0.25", contra }));
  await advance(120);
  const prices = Array.from({ length: 300 }, (_, index) => (index % 30) - 25);
  for (const cents of prices) {
    await firms.MM2.post("/v1/auctions/A1/responses", { side: "buy", quantity: 1, price: (cents / 100).toFixed(2) });
  }
  await advance(400);

  const page = await joinAs(await newPage(), url, created.operatorToken);
  // Ten contracts at each price from 0.04 down to −0.05, which is 24.5 cents better than −0.25 on average.
  await shows(panel(page, "Auction"), "Saved $2,450.00");
  const { zone, band, end, marks, isInside } = await readPicture(page);
  // The Derived BBO is −0.30 to 0.10, and the range stays a cent inside it.
  expect({ zone, band, isInside }).toEqual({ zone: [350, 400], band: [[0, end, -25, 9]], isInside: true });
  expect(marks.map(({ cents }) => cents).sort()).toEqual(prices.sort());
  expect(marks.filter(({ result }) => result === "filled").every(({ cents }) => cents >= -5)).toBe(true);
  await press(page, "Responses");
  await press(page, "Show more: 100 of 300");
  await press(page, "Show more: 200 of 300");
  await eventually(async () => (await cellsOf(page, "Responses")).length).toBe(300);
});

test("a range of one price, a response far outside it and an early end; a firm sees only its own", async () => {
  const { url } = await testServer();
  const { created, operator, firms, advance } = await testSession(url);
  await operator.put(`/v1/control/series/${A}/away-quote`, quote("1.10", "1.10"));
  await firms.BROKER.post("/v1/auctions", pair({ contra: { guarantee: "stop", price: "1.10" } }));
  await advance(40);
  await firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 30, price: "1.10" });
  await advance(160);
  await firms.MM2.post("/v1/auctions/A1/responses", { side: "sell", quantity: 30, price: "99.00" });
  await advance(50);
  await operator.put(`/v1/control/series/${A}/status`, { status: "halted" });

  const page = await joinAs(await newPage(), url, created.operatorToken);
  await shows(panel(page, "Auction"), "Halt · 250 ms");
  await shows(panel(page, "Auction"), "MM2 ×30 @ 99.00 ↑");
  expect(await readPicture(page)).toMatchObject({
    end: 250,
    band: [[0, 250, 110, 110]],
    marks: [{ ms: 40, cents: 110, result: "filled" }, { result: "outsideRange" }],
    isInside: true,
  });

  const firm = await joinAs(await newPage(), url, firms.MM1.token);
  await shows(panel(firm, "Auction"), "A firm sees only its own responses.");
  expect(await readPicture(firm)).toMatchObject({ band: [], marks: [{ ms: 40, cents: 110 }] });
  await press(firm, "Market");
  await shows(panel(firm, "Ticket"), "This needs the operator's token.");
});
