// A small session whose allocations are worked out from the rule, in the comments below.
import { expect } from "vitest";
import { A, ok, pair, quote, testServer, testSession } from "../support/sandbox.js";

/** A series of another underlying, quoted 2.00 to 2.05 away. */
const C = "ABC270115P00020000";

export async function workedSession(options = {}) {
  const server = await testServer(options);
  const session = await testSession(server.url, {
    firms: ["BROKER", "MM1", "MM2", "OTHER"],
    series: [
      { symbol: A, ticks: "allPenny", awayQuote: quote("1.00", "1.20") },
      { symbol: C, ticks: "allPenny", awayQuote: quote("2.00", "2.05") },
    ],
  });
  const { operator, advance } = session;
  const { BROKER, MM1, MM2, OTHER } = session.firms;
  const respond = (firm, id, side, quantity, price, capacity?) =>
    firm.post(`/v1/auctions/${id}/responses`, { side, quantity, price, capacity });
  const order = (firm, instrument, side, quantity, price, more = {}) =>
    ok(firm.post("/v1/orders", { instrument, side, quantity, price, ...more }));

  // A1, at 0 s: buy 100, stop 1.18, NBBO 1.00 to 1.20. Four responses, so the guarantee is 40.
  //   1.15: MM1 20 (5 cents). 1.17: the unrelated order 10 (3). 1.18: Customer 10, Contra 40, MM2 20 (2).
  await ok(BROKER.post("/v1/auctions", pair()));
  await advance(4);
  await ok(respond(MM1, "A1", "sell", 20, "1.15"));
  await advance(6);
  await ok(respond(MM2, "A1", "sell", 50, "1.18"));
  await ok(respond(OTHER, "A1", "sell", 10, "1.18", "customer"));
  await order(OTHER, A, "sell", 10, "1.17");
  await advance(990);
  expect((await respond(MM2, "A1", "sell", 5, "1.18")).body.code).toBe("AUCTION_ENDED");

  // A2, at 1 s: sell 10, auto-match, NBBO 2.00 to 2.05. MM1 withdraws, so one response and a guarantee of 5.
  //   2.02: the Professional 2, Contra 2 (2 cents). 2.00: Contra 3 to reach 5, then the other 3 (0).
  const sell = { instrument: C, side: "sell", quantity: 10, price: "2.00", contra: { guarantee: "autoMatch" } };
  await ok(BROKER.post("/v1/auctions", sell));
  await advance(30);
  await ok(MM1.delete(`/v1/orders/${(await ok(respond(MM1, "A2", "buy", 10, "2.04"))).orderId}`));
  await ok(respond(OTHER, "A2", "buy", 2, "2.02", "professional"));
  await advance(970);

  // A3, at 2 s: buy 50, stop 1.18. After 120 ms MM1's IOC buy reaches the one response, and ends it.
  //   1.16: the broker-dealer 10 (4 cents). 1.18: Contra 25, then the other 15 (2). Nothing is left for MM1.
  await ok(BROKER.post("/v1/auctions", pair({ quantity: 50 })));
  await ok(respond(MM2, "A3", "sell", 10, "1.16", "brokerDealer"));
  await advance(120);
  await order(MM1, A, "buy", 5, "1.16", { timeInForce: "ioc" });
  await advance(880);

  // A4, at 3 s: MM2 buys 49, stop 1.19. A halt ends it after 250 ms.
  //   1.10: MM1 9 (10 cents, 9 over the stop). 1.19: Contra 24, then the other 16 (1).
  await ok(MM2.post("/v1/auctions", pair({ quantity: 49, contra: { guarantee: "stop", price: "1.19" } })));
  await advance(200);
  await ok(respond(MM1, "A4", "sell", 9, "1.10"));
  await advance(50);
  await ok(operator.put(`/v1/control/series/${A}/status`, { status: "halted" }));
  await ok(operator.put(`/v1/control/series/${A}/status`, { status: "open" }));
  await advance(750);

  // At 4 s, on the book: an order for 10 and one for 60 take a quote's 30. The rest of the 60 goes away.
  await ok(MM1.put(`/v1/quotes/${A}`, quote(null, "1.15", 30)));
  await order(OTHER, A, "buy", 10, "1.15", { clientOrderId: 'x","auctionId":"A1' });
  await order(OTHER, A, "buy", 60, "1.20");

  // A5 is still running.
  await ok(BROKER.post("/v1/auctions", sell));
  return { server, ...session };
}
