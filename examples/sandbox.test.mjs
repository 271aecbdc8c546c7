import assert from "node:assert/strict";
import { test } from "node:test";
import { startSandbox } from "cube-sandbox";

test("a response that beats the stop takes the whole order", async (t) => {
  const { firms, operator, close } = await startSandbox();
  t.after(close);
  const stream = await firms.MM1.stream();
  const order = { instrument: "XYZ270115C00050000", side: "buy", quantity: 100, price: "1.20" };
  await firms.BROKER.startAuction({ ...order, contra: { guarantee: "stop", price: "1.18" } });
  const rfr = await stream.waitFor("rfr");
  await firms.MM1.respond(rfr.auctionId, { side: "sell", quantity: rfr.quantity, price: "1.15" });
  await operator.advanceClock(750);
  assert.equal((await stream.waitFor("fill")).quantity, 100);
});
