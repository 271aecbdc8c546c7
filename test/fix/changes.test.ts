// Cancels, replaces and bulk cancels over FIX, and changes to a FIX order by REST.
import { expect, test } from "vitest";
import { A, ok, pair } from "../support/sandbox.js";
import { fixSession } from "./client.js";
import { bulkCancel, cancel, complexOrder, cross, gtx, order, replace } from "./messages.js";

const sell = (firm, quantity, price = "1.05") =>
  ok(firm.post("/v1/orders", { instrument: A, side: "sell", quantity, price }));

test("a cancel is pending and then done, under the request's id", async () => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1");
  await mm.exchange(order());
  await sell(firms.MM2, 4);
  await mm.expect(
    cancel("50=MM"),
    "150=1|14=4",
    "150=6|39=6|11=c1|41=o1|37=1|38=10|14=4|151=6",
    "150=4|39=4|11=c1|41=o1|37=1|38=10|14=4|151=0|58=R099: requested",
  );
  await mm.expect(
    cancel(),
    `35=9|11=c1|41=o1|37=0|39=8|434=1|128=ABCD|50=${mm.credentials.senderCompId}|58=R107: OrigClOrdID(41) is no open order`,
  );
});

test("a cancel or a replace that does not fit its order is refused, and changes nothing", async () => {
  const { fix, firms } = await fixSession();
  const [mm, other] = [await fix("MM1"), await fix("MM1")];
  await mm.exchange(order(), order("11=o2|204=3|50=MM|111=4"), order("11=o3|201=0|202=51.75"), cross());
  const before = await firms.MM1.all("/v1/orders");
  const change = (tags) => replace(`11=r1|41=o1|${tags}`);
  for (const [message, rejection] of [
    [cancel("115=WXYZ"), "434=1|37=0|58=R107: OrigClOrdID(41) is no open order"],
    [cancel("54=2"), "434=1|37=1|58=R107: Side(54) must be the order's"],
    [cancel("55=ABC"), "434=1|58=R107: Symbol(55) must be the order's"],
    [cancel("11=o2"), "434=1|58=R011: ClOrdID(11) is in use"],
    [cancel("41=cube"), "434=1|37=4|58=R107: CANNOT_CANCEL"],
    [change("41=none"), "434=2|37=0|58=R263: OrigClOrdID(41) is no open order"],
    [change("115=WXYZ"), "434=2|58=R263: OrigClOrdID(41) is no open order"],
    [change("11=o1"), "434=2|37=1|58=R011: ClOrdID(11) is in use"],
    [change("54=2"), "434=2|58=R263: Send the order's series and 54"],
    [change("202=55"), "434=2|58=R263: Send the order's series and 54"],
    [replace("11=r1|41=o1", complexOrder()), "434=2|58=R263: Send the order's own legs"],
    [change("41=o2|204=3|50=OTHER|111=4"), "434=2|58=R263: tag 50 must be the order's"],
    [change("41=o2|204=3|50=MM"), "434=2|58=R098: Set MaxFloor(111) to 4"],
    [change("59=3"), "434=2|58=R098: tag 59 must be the order's"],
    [change("204=0"), "434=2|58=R098: tag 204 must be the order's"],
    [change("9303=N"), "434=2|58=R098: tag 9303 must be the order's"],
    [change("40=1|44="), "434=2|58=R098: OrdType(40) must be the order's"],
    [change("41=o3|201=0|202=51.75|44=1.06"), "434=2|58=R016: PRICE_OFF_TICK"],
    [change("41=cube|59=3|204=0"), "434=2|58=R263: CANNOT_CANCEL"],
    [change("41=cube"), "434=2|58=R263: CANNOT_CANCEL"],
    [change("41=contra|54=2|40=1|44="), "434=2|58=R263: CANNOT_CANCEL"],
  ])
    await mm.expect(message, `35=9|39=8|${rejection}`);
  await mm.expect(cancel("54="), "35=3|371=54|373=1");
  await other.expect(cancel(), "35=9|37=0");
  expect(await firms.MM1.all("/v1/orders")).toEqual(before);
});

test("a smaller size keeps the OrderID and the place; any other replace gets new ones", async () => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1");
  await mm.exchange(order("204=0"), order("11=later|204=0"));
  await mm.expect(
    replace("11=o2|41=o1|38=6|204=0|77=|1=new"),
    "150=M|39=M|11=o2|41=o1|37=1|38=10|1=",
    "150=5|39=5|11=o2|41=o1|37=1|38=6|151=6|77=O|1=new",
  );
  await sell(firms.MM2, 1);
  await mm.expect(
    replace("11=o3|41=o2|38=7|204=0"),
    "150=1|11=o2|41=|14=1|151=5",
    "150=E|39=E|11=o3|41=o2|37=1",
    "150=5|11=o3|41=o2|37=3|38=7|14=1|151=6",
  );
  await sell(firms.MM2, 1);
  await mm.expect(undefined, "150=1|11=later");
});

test("OrderQty counts what filled before every earlier replace, so an order never fills more than it says", async () => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1");
  await mm.exchange(order());
  await sell(firms.MM2, 4);
  await mm.expect(replace("11=o2|41=o1|44=1.06"), "150=1", "150=E", "150=5|38=10|14=4|151=6");
  await sell(firms.MM2, 3);
  await mm.expect(replace("11=o3|41=o2|44=1.07"), "150=1|14=7|151=3", "150=E", "150=5|38=10|14=7|151=3");
  await mm.expect(replace("11=o4|41=o3|44=1.07|38=9"), "150=M", "150=5|37=3|38=9|14=7|151=2");
  await sell(firms.MM2, 50);
  await mm.expect(undefined, "150=2|11=o4|32=2|14=9|151=0");
  expect(await firms.MM1.all("/v1/positions")).toMatchObject([{ bought: 9 }]);
});

test.each([0, 3, 4])("a replace to %i, with 4 filled before an earlier one, cancels", async (quantity) => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1");
  await mm.exchange(order());
  await sell(firms.MM2, 4);
  await mm.exchange(replace("11=o2|41=o1|44=1.06"));
  await mm.expect(replace(`11=o3|41=o2|38=${quantity}`), "150=6|11=o3|41=o2", "150=4|11=o3|41=o2|38=10|14=4|151=0");
  expect(await firms.MM1.all("/v1/orders?status=open")).toEqual([]);
});

test("a display that a replace has capped is not said to have grown again", async () => {
  const mm = await (await fixSession()).fix("MM1");
  await mm.exchange(order("111=8"));
  await mm.expect(replace("11=o2|41=o1|111=8|38=5|44=1.06"), "150=E", "150=5");
  await mm.expect(replace("11=o3|41=o2|111=8|38=20"), "35=9|58=R098: Set MaxFloor(111) to 5");
  await mm.expect(replace("11=o3|41=o2|111=5|38=20"), "150=E", "150=5|111=5");
});

test("a replace that trades is acknowledged before its fill", async () => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1");
  await sell(firms.MM2, 10, "1.10");
  await mm.exchange(order());
  await mm.expect(replace("11=o2|41=o1|44=1.10"), "150=E|44=1.05", "150=5|44=1.10|14=0", "150=2|11=o2|37=2|31=1.10");
});

test("a replaced GTX order stays in its auction, and has a new OrderID even when it is smaller", async () => {
  const { fix, firms, advance } = await fixSession();
  const mm = await fix("MM1");
  await firms.BROKER.post("/v1/auctions", pair());
  await mm.exchange(gtx("20041=1"));
  await mm.expect(replace("11=g2|41=g1|38=20", gtx()), "150=M|37=1", "150=5|37=2|38=20|20041=1");
  await advance(600);
  await mm.expect(replace("11=g3|41=g2", gtx()), "150=2|11=g2|32=20", "35=9|434=2");
});

test("what REST does to a FIX order is reported under the order's own id, and a REST order has no reports", async () => {
  const { fix, firms, operator } = await fixSession();
  const mm = await fix("MM1");
  await mm.exchange(order(), order("11=o2|44=1.01"));
  await ok(firms.MM1.post("/v1/orders/MM1-1/replace", { quantity: 6, clientOrderId: "by REST" }));
  await sell(firms.MM2, 2);
  await ok(firms.MM1.post("/v1/orders/MM1-1/replace", { price: "1.06" }));
  await sell(firms.MM2, 4);
  await operator.put(`/v1/control/series/${A}/status`, { status: "closed" });
  await mm.expect(
    undefined,
    "150=5|11=o1|41=|38=6|151=6|58=R126: changed by REST",
    "150=1|11=o1|14=2|151=4",
    "150=4|11=o1|14=2|58=R126: replaced",
    "150=4|11=o2|58=R126: seriesClosed",
  );
});

test.each([
  ["", "buy sell desk abc away complex other gtx"],
  ["20026=|20025=FIRST", "buy sell desk abc away wxyz complex gtx"],
  ["20025=FIRST", "buy sell desk abc away complex gtx"],
  ["20026=WXYZ", "wxyz"],
  ["20026=NONE", ""],
  ["116=DESK", "desk"],
  ["20027=1", "buy sell desk abc away other gtx"],
  ["20027=2", "complex"],
  ["54=2", "sell gtx"],
  ["55=ABC", "abc"],
])("a bulk cancel with '%s' cancels: %s", async (tags, ids) => {
  const { fix, firms, operator } = await fixSession();
  const [mm, second, rival] = [await fix("MM1"), await fix("MM1"), await fix("MM2")];
  const kinds = {
    buy: "",
    sell: "54=2|44=1.24",
    desk: "116=DESK",
    abc: "55=ABC",
    away: "204=4|50=M",
    wxyz: "115=WXYZ",
  };
  await mm.exchange(
    ...Object.entries({ ...kinds, maker: "204=3|50=M" }).map(([id, more]) => order(`11=${id}|${more}`)),
    complexOrder("11=complex"),
  );
  await second.exchange(order("11=other"));
  await rival.exchange(order("11=rival"));
  await ok(firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity: 1, price: 1, clientOrderId: "rest" }));
  await mm.exchange(cross(), gtx("11=gtx|204=1|50="));

  const reports = await mm.exchange(bulkCancel(tags.replace("FIRST", mm.credentials.senderCompId)));
  const last = reports.pop()!;
  expect([last[11], last[37], last[150], last[20027]]).toEqual(["b1", "0", "4", /20027=(\d)/.exec(tags)?.[1] ?? "3"]);
  const cancels = [...reports, ...(await second.exchange())].filter((report) => report[442] !== "2");
  const expected = ids.split(" ").filter(Boolean);
  expect(cancels.map((report) => `${report[11]} ${report[150]} ${report[58]}`).sort()).toEqual(
    expected.map((id) => `${id} 4 R111: bulkCancel`).sort(),
  );
  const cancelled = (await operator.all("/v1/orders")).filter(({ status }) => status === "cancelled");
  expect(cancelled.map(({ clientOrderId }) => clientOrderId)).toEqual(expected);
});

test("a bulk cancel's refusals", async () => {
  const mm = await (await fixSession()).fix("MM1");
  await mm.expect(bulkCancel("20025=OTHER"), "35=9|11=b1|434=1|58=R255: tag 20025 must be this login");
  await mm.expect(bulkCancel("50=MM"), "35=9|58=R098: Remove SenderSubID(50)");
  await mm.expect(bulkCancel("55=NONE"), "35=9|58=R020: Symbol(55) is not listed");
  await mm.expect(bulkCancel("20026="), "35=3|371=20026|373=1");
});
