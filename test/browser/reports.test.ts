import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { callerAt, pair, testServer, testSession } from "../support/sandbox.js";
import { cellsOf, eventually, go, joinAs, newPage, panel, press, shows, textOf } from "./browser.js";

async function downloaded(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
}

const barsOf = (region) => region.locator("[title]").evaluateAll((bars) => bars.map(({ title }) => title));

test("statistics, a scorecard and exports show a small session's figures", async () => {
  const { url } = await testServer();
  const { operator, firms, advance } = await testSession(url);
  const page = await joinAs(await newPage(), url, operator.token);
  await go(page, "Quality");
  await shows(panel(page, "Auction quality"), "No auction has ended yet.");

  // Against an offer of 1.20, MM1 sells 30 at 1.15 and the Contra 70 at 1.18: 290 cents on 100 contracts.
  await firms.BROKER.post("/v1/auctions", pair());
  await advance(120);
  await firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 30, price: "1.15" });
  await advance(600);
  await press(page, /^Refresh/);
  await shows(panel(page, "Auction quality"), "Average improvement 2.90¢ Total improvement $290.00");
  expect(await barsOf(panel(page, "Price improvement"))).toEqual(["0: 0", "1: 0", "2: 70", "3: 0", "4: 0", "5: 30"]);
  expect(await barsOf(panel(page, "Who took the other side"))).toEqual(["Initiator: 70", "Market maker: 30"]);
  expect(await textOf(panel(page, "Who took the other side"))).toContain("11–20¢ 100");
  await shows(panel(page, "Scorecard"), "Contracts 30 Improvement given $150.00 Median response 120 ms");
  await page.getByLabel("Order size").selectOption("under50");
  await shows(panel(page, "Auction quality"), "Auctions 0");

  const fills = await operator.get("/v1/export/fills");
  expect(await downloaded(page, /fills\.csv/)).toEqual({ name: "fills.csv", text: fills.text });
});

test("an alert arrives live, outlives a reload and leads to its auction", async () => {
  const { url } = await testServer();
  const { operator, firms, advance } = await testSession(url);
  const page = await joinAs(await newPage(), url, operator.token);
  await go(page, "Alerts");
  await shows(panel(page, "Conduct alerts"), "No alerts");
  await firms.BROKER.post("/v1/auctions", pair());
  await firms.BROKER.post("/v1/auctions/A1/responses", { side: "sell", quantity: 10, price: "1.15" });
  await advance(600);
  const alerts = async () => (await cellsOf(page, "Alerts")).map((row) => row.slice(1, 3));
  await eventually(alerts).toEqual([["BROKER", "Self-response"]]);

  await page.reload();
  await shows(page.getByRole("navigation"), "Alerts 1 ");
  await page.getByRole("link", { name: "A1" }).click();
  await shows(panel(page, "Auction"), "A1 Buy 100");
});

test("a certification report is listed, shown with its own styles and downloaded, behind the admin key", async () => {
  const adminKey = "open sesame";
  const { url } = await testServer({ adminKey });
  const admin = callerAt(url, adminKey);
  const page = await newPage();
  await page.goto(url);
  await go(page, "Certification");
  await page.getByLabel("Admin key").fill(adminKey);
  await press(page, "Use key");
  await shows(panel(page, "Certification reports"), "No program has been graded");

  const { id, token } = (await admin.post("/v1/certifications", { firm: "ACME" })).body;
  // Joining would start the run in the program's place.
  await go(page, "Start");
  await page.getByLabel("join a session").fill(token);
  await press(page, "Join");
  await shows(page.getByRole("alert"), "certification has not finished");
  await go(page, "Certification");
  await shows(page.getByRole("table", { name: "Reports" }), "Waiting");

  const detail = "<b id=bold>It crashed.</b>";
  await callerAt(url, token).post("/v1/certification/stop", { reason: "programExited", detail });
  await eventually(async () => (await cellsOf(page, "Reports")).map((row) => row.slice(1, 4))).toEqual([
    ["Fail", "ACME", "responder"],
  ]);
  expect(await page.locator("#bold").count()).toBe(0);

  await page.getByRole("table", { name: "Reports" }).getByRole("link").click();
  const report = page.frameLocator("iframe").locator("body");
  await shows(report, detail);
  expect(await report.evaluate((body) => body.ownerDocument.styleSheets.length)).toBeGreaterThan(0);
  const junit = await admin.get(`/v1/certifications/${id}?format=junit`);
  expect(await downloaded(page, /JUnit/)).toEqual({ name: `${id}.xml`, text: junit.text });
});
