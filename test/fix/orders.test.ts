// Single-leg orders and pairs over FIX, and their reports.
import { expect, test } from "vitest";
import { A, ok, pair, quote } from "../support/sandbox.js";
import { expectMessages, fixSession } from "./client.js";
import { cross, gtx, order } from "./messages.js";

/** The specification's layout: a reserved byte, system 1, market 8 in two bytes, and the trade's number in four. */
const dealId = (trade: number) => Buffer.from([0, 1, 8, 0, trade, 0, 0, 0]).readBigUInt64LE();

test("an acknowledgement returns the order's own tags, with our times", async () => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1", "95=4|96=00N0");
  const echoed = "1=acct|526=note|439=123|440=456|9448=77|9449=BILL|20013=1|20001=8|20002=0|20003=0|9303=C|111=4";
  const [ack] = await mm.expect(
    order(`${echoed}|7928=0|204=4|50=MMID|116=DESK|128=DIRE|60=20200101-00:00:00.000|44=1.050|38=10.0`),
    `35=8|50=${mm.credentials.senderCompId}|57=MMID|115=DIRE|116=DESK|128=ABCD|11=o1|37=1|20=0|150=0|39=0|38=10|14=0|151=10|31=0|32=0|442=1|20005=0|44=1.050|40=2|54=1|55=XYZ|167=OPT|200=202701|205=15|201=1|202=50|59=0|77=O|204=4|386=1|336=2|${echoed}|7928=N|60=20270104-14:30:00.000|20010=20270104-14:30:00.000000000|30=|58=`,
  );
  expect(ack[20009]).toBe(`${ack[52]}000000`);
  const [year, month, day] = /(....)(..)(..)/.exec(ack[52])!.slice(1);
  expect(Math.abs(Date.parse(`${year}-${month}-${day}T${ack[52].slice(9)}Z`) - Date.now())).toBeLessThan(120_000);
  expect(await firms.MM1.all("/v1/orders")).toMatchObject([
    { orderId: "MM1-1", clientOrderId: "o1", price: "1.05", capacity: "brokerDealer", displayQuantity: 4 },
  ]);
});

test("each capacity, and the series' tags in any of their spellings", async () => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1");
  const capacities = ["204=0", "204=1", "204=2", "204=3|50=M", "204=4|50=M", "204=8"];
  await mm.exchange(...capacities.map((tags, index) => order(`11=${index}|201=0|202=051.7500|44=.05|${tags}`)));
  expect((await firms.MM1.all("/v1/orders")).map(({ instrument, capacity }) => `${instrument} ${capacity}`)).toEqual(
    ["customer", "firm", "brokerDealer", "marketMaker", "brokerDealer", "professional"].map(
      (capacity) => `XYZ270115P00051750 ${capacity}`,
    ),
  );
});

test("a pair and two responses: each side is told its own fills, under one DealID", async () => {
  const { fix, firms, advance } = await fixSession();
  const [broker, mm] = [await fix("BROKER"), await fix("MM1")];
  await broker.expect(
    cross("", "1=cust", "20014=GIVE"),
    "150=0|11=cube|37=1|548=x1|203=E|54=1|44=1.20|1=cust|20014=|9202=P|151=100",
    "150=0|11=contra|37=2|548=x1|203=C|54=2|44=1.18|1=|20014=GIVE|77=C|151=100",
  );
  await mm.expect(gtx("20041=1"), "150=0|11=g1|59=5|20041=1|57=MM");
  await mm.expect(gtx("11=g2|44=1.19"), "150=0|11=g2|20041=");
  await advance(600);
  await broker.expect(
    undefined,
    `150=1|39=1|11=cube|31=1.15|32=30|14=30|151=70|30=AMXO|9483=${dealId(1)}|60=20270104-14:30:00.600`,
    // The Contra's guarantee of 40%, and then what no one else took.
    `150=1|11=cube|31=1.18|32=40|14=70|151=30|9483=${dealId(2)}`,
    `150=1|11=contra|31=1.18|32=40|14=40|151=60|9483=${dealId(2)}`,
    `150=2|39=2|11=cube|31=1.18|32=30|14=100|151=0|9483=${dealId(3)}`,
    `150=1|11=contra|31=1.18|32=30|14=70|151=30|9483=${dealId(3)}`,
    "150=4|39=4|11=contra|41=|14=70|151=0|31=0|32=0|58=R106: auctionEnded",
  );
  await mm.expect(
    undefined,
    `150=2|11=g1|31=1.15|32=30|14=30|151=0|9483=${dealId(1)}`,
    "150=4|11=g2|14=0|151=0|58=R307: auctionEnded",
  );
  expect((await firms.BROKER.all("/v1/fills")).map(({ clientOrderId }) => clientOrderId)).toEqual([
    "cube",
    "cube",
    "contra",
    "cube",
    "contra",
  ]);
  const execIds = broker.all.filter((message) => message[35] === "8").map((message) => message[17]);
  expect(new Set(execIds).size).toBe(8);
});

test.each([
  ["40=2|44=1.18|20015=25", { guarantee: "stop", price: "1.18", allocationPercent: 25 }],
  ["40=1|44=", { guarantee: "autoMatch" }],
  ["40=9|44=1.10", { guarantee: "autoMatchLimit", price: "1.10" }],
])("a Contra with %s is %o", async (tags, contra) => {
  const [byFix, byRest] = [await fixSession(), await fixSession()];
  await (await byFix.fix("BROKER")).expect(cross("", "", tags), "150=0", "150=0");
  await ok(byRest.firms.BROKER.post("/v1/auctions", pair({ contra })));
  const [first, second] = await Promise.all([byFix, byRest].map(({ operator }) => ok(operator.get("/v1/auctions/A1"))));
  expect(first).toEqual(second);
  expect(JSON.stringify(first)).toContain(`"${contra.guarantee}"`);
});

test("9202=S is an AON CUBE whose Customer has had the notice", async () => {
  const { fix, firms } = await fixSession();
  await (await fix("BROKER")).expect(cross("9202=S|38=500"), "150=0", "150=0");
  expect((await firms.MM1.all("/v1/events")).at(-1)).toMatchObject({ type: "rfr", allOrNone: true, quantity: 500 });
});

test("a GTX order that was capped ends with a partial fill and a cancel, though the stream has none", async () => {
  const { fix, firms, advance } = await fixSession();
  const mm = await fix("MM1");
  await firms.BROKER.post("/v1/auctions", pair());
  await mm.expect(gtx("38=150"), "150=0|38=150|151=150");
  await advance(600);
  await mm.expect(undefined, "150=1|32=100|14=100|151=50", "150=4|14=100|151=0|58=R307: auctionEnded");
  expect((await firms.MM1.all("/v1/events")).filter(({ type }) => type === "orderCancelled")).toEqual([]);
});

test("routing, IOC and market orders", async () => {
  const { fix } = await fixSession();
  const mm = await fix("MM1");
  await mm.expect(order("44=1.20"), "150=0", "150=2|31=1.20|32=10|30=AWAY|9483=");
  await mm.expect(order("44=1.20|9303=N"), "150=0", "150=4|58=R126: wouldLockAway");
  await mm.expect(order("59=3"), "150=0", "150=4|58=R106: immediateOrCancel");
  await mm.expect(order("40=1|44="), "150=0|44=", "150=2|31=1.20|30=AWAY");
});

test("a ClOrdID is unique among the open orders of one login and MPID, and never enters REST's idempotency records", async () => {
  const { fix, firms } = await fixSession();
  const [mm, other] = [await fix("MM1"), await fix("MM1")];
  await mm.expect(order(), "150=0|37=1");
  await mm.expect(order(), "150=8|39=8|37=0|14=0|151=0|58=R011: ClOrdID(11) is in use");
  await mm.expect(order("115=WXYZ"), "150=0|37=2");
  await other.expect(order(), "150=0|37=3");
  const body = { clientOrderId: "o1", instrument: A, side: "buy", quantity: 10, price: "1.05" };
  expect((await ok(firms.MM1.post("/v1/orders", body))).orderId).toBe("MM1-4");
  await mm.expect(undefined);

  expect(await ok(firms.MM1.post("/v1/orders/cancel", { clientOrderId: "o1" }))).toEqual({ cancelled: 4 });
  await mm.expect(order(), "150=4|37=1|11=o1|41=|58=R099: requested", "150=4|37=2|128=WXYZ", "150=0|37=5");
  const listed = async (query) =>
    (await firms.MM1.all(`/v1/orders?${query}`, 2)).map(({ orderId }) => orderId.slice(4));
  expect(await listed("clientOrderId=o1")).toEqual(["1", "2", "3", "4", "5"]);
  expect(await listed("clientOrderId=o1&status=open")).toEqual(["5"]);
  expect(await firms.MM2.all("/v1/orders?clientOrderId=o1")).toEqual([]);
});

test("a CrossID is free again once both sides have ended", async () => {
  const { fix, advance } = await fixSession();
  const broker = await fix("BROKER");
  await broker.exchange(cross());
  const inUse = "150=8|58=R051: CrossID(548) is in use";
  await broker.expect(cross("", "11=a", "11=b"), `11=a|${inUse}`, `11=b|${inUse}`);
  await broker.expect(cross("548=x2", "11=a"), ...Array(2).fill("150=8|58=R011: ClOrdID(11) is in use"));
  await advance(600);
  await broker.expect(cross(), "150=1", "150=1", "150=2", "150=2", "150=0|37=3", "150=0|37=4");
});

test("an order's refusals", async () => {
  const { fix, firms, operator, advance } = await fixSession({ limits: { openOrdersPerFirm: 4 } });
  const mm = await fix("MM1");
  const refuses = async (cases: string[][]) => {
    for (const [message, text] of cases) await mm.expect(message, `35=8|150=8|37=0|151=0|58=${text}`);
  };
  await refuses([
    [order("44=1.055"), "R016: Send Price(44) in whole cents"],
    [order("44=0"), "R016: Price(44) takes 0.01 to 9999.99"],
    [order("44=-1"), "R016: Price(44) takes 0.01 to 9999.99"],
    [order("44=10000"), "R016: Price(44) takes 0.01 to 9999.99"],
    [order("44=100000"), "R016: Price(44) takes 0.01 to 9999.99"],
    [order("201=0|202=51.75|44=1.01"), "R016: PRICE_OFF_TICK"],
    [order("202=50.0001"), "R020: No XYZ 20270115 call 50.0001|442="],
    [order("202=-50"), "R020: No XYZ 20270115 call -50"],
    [order("200=212701"), "R020: No XYZ 21270115 call 50"],
    [order("55=xyz"), "R020: No xyz 20270115 call 50"],
    [order("59=1"), "R098: TimeInForce(59) takes 0 3 5|442=1"],
    [order("40=3|99=1.00"), "R098: OrdType(40) takes 1 2"],
    [order("18=f"), "R098: Remove ExecInst(18)"],
    [order("54=5"), "R098: Side(54) takes 1 2"],
    [order("20001=4"), "R098: AttributedQuote(20001) takes 0 8"],
    [order("336=1"), "R098: TradingSessionID(336) takes 2"],
    [order("40=1"), "R098: Remove Price(44) with 40=1"],
    [order("50=MM"), "R098: Remove SenderSubID(50)"],
    [order("20041=1"), "R098: AuctionID(20041) needs 59=5"],
    ...["111=11", "111=4|59=3", "111=4|40=1|44="].map((tags) => [
      order(tags),
      "R098: Send 111<=38, with 40=2 and 59=0",
    ]),
    [gtx(), "R308: No auction is running"],
    [gtx("20041=1"), "R328: AuctionID(20041) names no auction"],
  ]);
  await firms.BROKER.post("/v1/auctions", pair());
  await refuses([
    [gtx("54=1"), "R019: GTX_WRONG_SIDE"],
    [gtx("40=1|44="), "R098: OrdType(40) takes 2 with 59=5"],
    [gtx("111=5"), "R098: Remove MaxFloor(111) with 59=5"],
    [gtx("20041=A1"), "R328: AuctionID(20041) is 7 for A7"],
    [gtx("20041=0"), "R328: AuctionID(20041) names no auction"],
    [gtx("20041=1|202=55"), "R328: AuctionID(20041): other instrument"],
  ]);
  await advance(600);
  await firms.BROKER.post("/v1/auctions", pair());
  await refuses([[gtx("20041=1"), "R308: AUCTION_ENDED"]]);
  await mm.exchange(...["a", "b", "c", "d"].map((id) => order(`11=${id}|44=0.50`)));
  await refuses([[order(), "R126: LIMIT_EXCEEDED"]]);
  await firms.MM1.post("/v1/orders/cancel", { all: true });
  await mm.exchange();
  for (const [status, text] of [
    ["halted", "R079: SERIES_HALTED"],
    ["closed", "R083: SERIES_NOT_OPEN"],
    ["preopen", "R138: SERIES_NOT_OPEN"],
  ]) {
    await ok(operator.put(`/v1/control/series/${A}/status`, { status }));
    await refuses([[order(), text]]);
  }
});

test("the lowest and the highest price of a single leg are taken", async () => {
  const mm = await (await fixSession()).fix("MM1");
  await mm.expect(order("44=0.01"), "150=0|44=0.01");
  await mm.expect(order("11=o2|54=2|44=9999.99"), "150=0|44=9999.99");
});

test("a tag that only some orders need gets a Reject when it is missing", async () => {
  const mm = await (await fixSession()).fix("MM1");
  await mm.expect(order("44="), "35=3|371=44|373=1|58=Add Price(44)");
  await mm.expect(gtx("50="), "35=3|371=50|373=1");
  await mm.expect(cross("", "", "44="), "35=3|371=44|372=s");
});

test("a pair's refusals come once for each side", async () => {
  const { fix, operator } = await fixSession();
  const broker = await fix("BROKER");
  const refuses = async (message, text) =>
    expectMessages(await broker.exchange(message), ...Array(2).fill(`150=8|37=0|548=x1|58=${text}`));
  await refuses(cross("", "", "204=0"), "R038: CONTRA_IS_CUSTOMER");
  await refuses(cross("", "44=0.99"), "R271: LIMIT_OUTSIDE_RANGE");
  await refuses(cross("", "", "44=1.21"), "R271: GUARANTEE_OUTSIDE_RANGE");
  await refuses(cross("55=ABC"), "R132: NO_MARKET");
  await refuses(cross("9202=S"), "R201: AON_TOO_SMALL");
  await refuses(cross("9202=Q"), "R098: SpecialOrdType(9202) takes P S");
  await refuses(cross("50=MM"), "R098: Remove SenderSubID(50)");
  await refuses(cross("", "203=C", "203=E"), "R201: tag 203 takes E, then C");
  await refuses(cross("", "40=9"), "R201: OrdType(40) takes 2 with 203=E");
  await refuses(cross("", "", "54=1"), "R201: Send a Side(54) of 1 and of 2");
  await refuses(cross("", "20015=10"), "R201: AllocationPct(20015) needs 203=C");
  await refuses(cross("", "", "40=9|20015=10"), "R201: tag 20015 needs 40=2 and 9202=P");
  await refuses(cross("9202=S|38=500", "", "20015=10"), "R201: tag 20015 needs 40=2 and 9202=P");
  await refuses(cross("", "", "11=cube"), "R011: Give each side its ClOrdID(11)");
  await operator.put(`/v1/control/series/${A}/away-quote`, quote("1.21", "1.20"));
  await refuses(cross(), "R187: NBBO_CROSSED");
  expect(await operator.all("/v1/auctions")).toEqual([]);
});
