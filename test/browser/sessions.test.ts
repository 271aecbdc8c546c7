import { join } from "node:path";
import { expect, test } from "vitest";
import { A, pair, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";
import { eventually, go, isLive, joinAs, newPage, panel, press, shows, textOf } from "./browser.js";

async function trade({ firms }, quantity) {
  await firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity, price: "1.10" });
  await firms.MM2.post("/v1/orders", { instrument: A, side: "sell", quantity, price: "1.10" });
}

test("the page resumes after a restart of the server and after a reload, with nothing lost or doubled", async () => {
  const db = join(scratchFolder(), "console.db");
  const first = await testServer({ db });
  const session = await testSession(first.url);
  // The halt ends this auction, and the Contra takes its guarantee of 40 and then the other 60.
  await session.firms.BROKER.post("/v1/auctions", pair());
  await session.operator.put(`/v1/control/series/${A}/status`, { status: "halted" });
  await session.operator.put(`/v1/control/series/${A}/status`, { status: "open" });
  const page = await joinAs(await newPage(), first.url, session.operator.token);
  await page.getByRole("option", { name: "A1" }).click();
  const trades = page.getByRole("list", { name: "Trades" }).locator(".size");
  await trade(session, 1);
  await eventually(() => trades.allInnerTexts()).toEqual(["1", "60", "40"]);

  await first.close();
  await shows(page.getByRole("alert"), "The connection is lost");
  // This trade happens where the page cannot hear of it.
  const elsewhere = await testServer({ db });
  await trade(sessionAt(elsewhere.url, session.created), 2);
  await elsewhere.close();
  await testServer({ db, port: Number(new URL(first.url).port) });
  await isLive(page);
  await trade(session, 3);
  await eventually(() => trades.allInnerTexts()).toEqual(["3", "2", "1", "60", "40"]);

  await page.reload();
  await eventually(() => trades.allInnerTexts()).toEqual(["3", "2", "1", "60", "40"]);
  await shows(panel(page, "Auction"), "A1 Buy 100");
  expect(await page.getByRole("button", { name: "Follow latest" }).getAttribute("aria-pressed")).toBe("false");

  await session.operator.delete("/v1/session");
  await shows(page.locator("main"), "This session is gone");
  await press(page, "Start another session");
  await page.getByRole("button", { name: "Live market" }).waitFor();
});

test("a stream that falls silent is replaced", async () => {
  const { url } = await testServer();
  const session = await testSession(url);
  const page = await newPage();
  const sockets: string[] = [];
  await page.routeWebSocket(/stream/, (socket) => {
    const server = socket.connectToServer();
    // The first connection passes on its `hello`, and nothing more.
    if (sockets.push(socket.url()) === 1) server.onMessage((frame) => /"hello"/.test(`${frame}`) && socket.send(frame));
  });
  await page.clock.install();
  await joinAs(page, url, session.operator.token);
  await trade(session, 4);
  await page.clock.fastForward(7000);
  await shows(panel(page, "Tape"), "4 1.10");
  expect(sockets.length).toBeGreaterThan(1);
});

test("the admin key is asked for when the server has one, and is not stored", async () => {
  const { url } = await testServer({ adminKey: "open sesame" });
  const page = await newPage();
  await page.goto(url);
  expect(await page.getByLabel("Admin key").count()).toBe(0);
  await press(page, /^Manual clock/);
  await shows(page.getByRole("alert"), "asks for its admin key");
  await page.getByLabel("Admin key").fill("wrong");
  await press(page, "Use key");
  await shows(page.getByRole("alert"), "not this server's admin key");
  await page.getByLabel("Admin key").fill("open sesame");
  await press(page, "Use key");
  await isLive(page);
  await shows(page.locator(".clock"), "Manual clock");
  expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toContain("sesame");

  await press(page, "Delete…");
  await press(page, "Delete the session");
  await page.getByLabel("join a session").fill("cube_unknown");
  await press(page, "Join");
  await shows(page.getByRole("alert"), "does not know that token");
});

test("users' text stays text, and the page loads nothing from elsewhere", async () => {
  const { url } = await testServer();
  const name = `<b id="bold">'$(x)'</b>`;
  const { operator } = await testSession(url, { name, series: [] });
  const page = await newPage();
  const origins = new Set<string>();
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  await joinAs(page, url, operator.token);
  await shows(panel(page, "Books"), "No series yet");
  await go(page, "Connect");
  expect(await textOf(panel(page, "Session"))).toContain(name);
  expect(await page.locator("#bold").count()).toBe(0);
  expect([...origins]).toEqual([url]);

  const policy = (await fetch(url)).headers.get("content-security-policy");
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|\*|https?:/);
  expect(await (await fetch(`${url}/console/main.js`)).text()).not.toContain("TypeBox");
});
