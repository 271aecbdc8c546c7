// The steps at the top of /docs, with every example as it stands.
import { expect, test } from "vitest";
import { testServer } from "../support/sandbox.js";
import { newPage, shows } from "./browser.js";

async function execute(block) {
  await block.locator(".opblock-summary-control").click();
  await block.locator("button.execute").click();
  const reply = block.locator(".live-responses-table tr.response");
  const status = Number.parseInt(await reply.locator(".response-col_status").innerText(), 10);
  const body = JSON.parse(await reply.locator(".highlight-code pre").innerText());
  return { status, body };
}

// Swagger UI is heavy, and a busy machine must not fail this.
test("Try it out runs an auction", { timeout: 300_000 }, async () => {
  const { url } = await testServer();
  const page = await newPage();
  const operation = (id) => page.locator(`.opblock[id$="-${id}"]`);
  await page.goto(`${url}/docs`);
  await shows(page.locator(".info"), "To try it here");

  const session = await execute(operation("createSession"));
  expect(session.status).toBe(201);
  const tokens = {
    firmToken: session.body.firms.find(({ id }) => id === "MM1").token,
    operatorToken: session.body.operatorToken,
  };
  await page.locator(".auth-wrapper .authorize").click();
  for (const [scheme, token] of Object.entries(tokens)) {
    const form = page.locator(".auth-container", { hasText: scheme });
    await form.locator("input").fill(token);
    await form.locator("button.authorize").click();
  }
  await page.locator(".close-modal").click();

  expect(await execute(operation("startAuction"))).toMatchObject({ status: 201, body: { auctionId: "A1" } });
  expect(await execute(operation("respond"))).toMatchObject({ status: 201, body: { kind: "gtx", status: "open" } });
  expect((await execute(operation("advanceClock"))).status).toBe(200);

  const { body: auction } = await execute(operation("getAuction"));
  expect(auction).toMatchObject({ auctionId: "A1", status: "ended", reason: "timer" });
  // The response sells 50 at 1.15, and the Contra takes the rest at its stop.
  expect(auction.executions).toEqual([
    { price: "1.15", quantity: 50 },
    { price: "1.18", quantity: 50 },
  ]);
});
