// Complex orders over FIX. The legs say what the sender does, and the price is what it pays.
import { expect, test } from "vitest";
import { A, B, ok } from "../support/sandbox.js";
import { fixSession } from "./client.js";
import { BUY_SPREAD, cancel, complexCross, complexOrder, legs, replace, SELL_SPREAD } from "./messages.js";

const complexGtx = (changes, itsLegs = SELL_SPREAD) => complexOrder(`11=g1|59=5|204=3|50=MM|${changes}`, itsLegs);

/** What the sender paid in all, in cents. */
const paid = (fills) =>
  fills.reduce((sum, fill) => sum + (fill[54] === "1" ? 1 : -1) * fill[32] * Number(fill[31].replace(".", "")), 0);

test("an acceptance, a replace and a cancel are reported for the whole, and for each leg in contracts", async () => {
  const mm = await (await fixSession()).fix("MM1");
  const ratioLegs = legs([55, -2], [50, 1]);
  const three = (status, more, [units, leaves] = [10, 10]) => [
    `150=${status}|${more}|442=3|167=MLEG|38=${units}|151=${leaves}|54=|55=|654=`,
    `150=${status}|${more}|442=2|167=MLEG|38=${2 * units}|151=${2 * leaves}|654=1|54=2|55=XYZ|200=202701|205=15|201=1|202=55`,
    `150=${status}|${more}|442=2|167=MLEG|38=${units}|151=${leaves}|654=2|54=1|202=50`,
  ];
  await mm.expect(complexOrder("44=-0.10", ratioLegs), ...three(0, "11=o1|37=1|44=-0.10"));
  await mm.expect(
    replace("11=o2|41=o1|44=0|38=7", complexOrder("", ratioLegs)),
    ...three("E", "11=o2|41=o1|37=1"),
    ...three(5, "11=o2|41=o1|37=2|44=0", [7, 7]),
  );
  await mm.expect(cancel("41=o2|54=|55="), ...three(6, "11=c1|41=o2", [7, 7]), ...three(4, "11=c1|41=o2", [7, 0]));
});

test.each([
  [BUY_SPREAD, "0.40", "buy", "0.40"],
  [legs([55, -1], [50, 1]), "0.40", "buy", "0.40"],
  [SELL_SPREAD, "-0.70", "sell", "0.70"],
  [legs([55, 1], [50, -1]), "-0.70", "sell", "0.70"],
  [legs([50, -1], [55, 3]), "0.25", "sell", "-0.25"],
  [legs([50, -1], [55, 2]), "0", "sell", "0.00"],
])("%s at %s is to %s the stored strategy at %s", async (itsLegs, sent, side, price) => {
  const { fix, firms } = await fixSession();
  await (await fix("MM1")).exchange(complexOrder(`44=${sent}`, itsLegs));
  expect(await firms.MM1.all("/v1/orders")).toMatchObject([{ instrument: "S1", side, price, status: "open" }]);
  expect((await firms.MM1.get("/v1/instruments/S1")).body.legs).toMatchObject([
    { series: A, side: "buy" },
    { series: B, side: "sell" },
  ]);
});

test.each([
  [
    "buys",
    `44=0.70|${BUY_SPREAD}`,
    `44=-0.65|${SELL_SPREAD}`,
    complexGtx("44=-0.60|38=30"),
    30 * 60 + 70 * 65,
    -30 * 60,
  ],
  [
    "sells",
    `44=-0.40|${SELL_SPREAD}`,
    `44=0.45|${BUY_SPREAD}`,
    complexGtx("44=0.50|38=30", BUY_SPREAD),
    -30 * 50 - 70 * 45,
    30 * 50,
  ],
])(
  "a complex pair that %s is filled leg by leg, at the net prices",
  async (_, cube, contra, response, cubePays, mmPays) => {
    const { fix, advance } = await fixSession();
    const [broker, mm] = [await fix("BROKER"), await fix("MM1")];
    const acks = ["cube", "contra"].flatMap((id) => [3, 2, 2].map((kind) => `150=0|11=${id}|548=x1|442=${kind}`));
    await broker.expect(complexCross("", cube, contra), ...acks);
    await mm.expect(response, ...Array(3).fill("150=0"));
    await advance(600);
    const mmFills = await mm.expect(undefined, "150=2|442=2|654=1|32=30|14=30|151=0", "150=2|442=2|654=2|32=30");
    expect(paid(mmFills)).toBe(mmPays);
    expect(mmFills[0][9483]).toBe(mmFills[1][9483]);
    const reports = await broker.expect(
      undefined,
      ...Array(2).fill("11=cube|150=1|442=2|32=30|14=30|151=70"),
      // Against one response the Contra is guaranteed half, and then takes what is left.
      ...Array(2).fill("11=cube|150=1|442=2|32=50|14=80|151=20"),
      ...Array(2).fill("11=contra|150=1|442=2|32=50|151=50"),
      ...Array(2).fill("11=cube|150=2|442=2|32=20|14=100|151=0"),
      ...Array(2).fill("11=contra|150=1|442=2|32=20|151=30"),
      ...[3, 2, 2].map((kind) => `11=contra|150=4|442=${kind}|14=70|151=0|58=R106: auctionEnded`),
    );
    expect(paid(reports.filter((report) => report[11] === "cube"))).toBe(cubePays);
  },
);

test("a leg that trades at two prices has a report for each, and only the last completes it", async () => {
  const { fix } = await fixSession();
  const [buyer, seller] = [await fix("MM1"), await fix("MM2")];
  const net = [];
  for (const cents of [51, 52, 53]) {
    await buyer.exchange(complexOrder(`44=0.${cents}`, legs([50, 2], [55, -3])));
    await seller.exchange(complexOrder(`44=-0.${cents}`, legs([50, -2], [55, 3])));
    const fills = await buyer.exchange();
    net.push(paid(fills));
    for (const [id, contracts] of [
      ["1", 20],
      ["2", 30],
    ]) {
      let filled = 0;
      for (const fill of fills.filter((one) => one[654] === id)) {
        filled += Number(fill[32]);
        expect([fill[14], fill[150]]).toEqual([String(filled), filled === contracts ? "2" : "1"]);
      }
      expect(filled).toBe(contracts);
    }
  }
  expect(net).toEqual([510, 520, 530]);
  expect(buyer.all.filter((report) => report[150] === "1").length).toBeGreaterThan(0);
});

test("a complex replace's OpenClose comes back for the whole only", async () => {
  const { fix } = await fixSession();
  const [buyer, seller] = [await fix("MM1"), await fix("MM2")];
  await buyer.exchange(complexOrder());
  await buyer.expect(
    replace("11=o2|41=o1|44=0.50|77=C", complexOrder()),
    ...Array(3).fill("150=E|77="),
    "150=5|442=3|77=C",
    ...Array(2).fill("150=5|442=2|77=|204=1"),
  );
  await seller.exchange(complexOrder("44=-0.50", SELL_SPREAD));
  await buyer.expect(undefined, ...Array(2).fill("150=2|442=2|77=|204=1"));
});

test("a change by REST to a complex GTX order is reported in the sender's sign", async () => {
  const { fix, firms } = await fixSession();
  const [broker, mm] = [await fix("BROKER"), await fix("MM1")];
  await broker.exchange(complexCross("", undefined, `40=9|44=-0.55|${SELL_SPREAD}`));
  await mm.exchange(complexGtx("44=-0.60|20041=1"));
  await ok(firms.MM1.patch("/v1/orders/MM1-1", { price: "0.62", quantity: 12 }));
  await mm.expect(undefined, ...Array(3).fill("150=5|11=g1|44=-0.62|38=12"));
});

test("a complex refusal is for the whole only, and a GTX order defines no strategy", async () => {
  const { fix, operator } = await fixSession();
  const mm = await fix("MM1");
  for (const [message, text] of [
    [complexOrder("", legs([50, 1], [50, -1])), "R233: Send each series in one leg"],
    [complexOrder("", legs([50, 2], [55, -2])), "R235: Send ratios in lowest terms"],
    [complexOrder("", legs([50, 1], [55, -4])), "R236: Keep the ratios within 3:1"],
    [complexOrder("", legs([50, 1])), "R239: Send 2 to 12 legs"],
    [complexOrder("", legs()), "R239: Send 2 to 12 legs"],
    [complexOrder("", legs(...Array(13).fill([50, 1]))), "R239: Send 2 to 12 legs"],
    [complexOrder("", legs([50, 1], [50, -1]).replace("XYZ", "ABC")), "R126: Send legs of one underlying"],
    [complexOrder("", BUY_SPREAD.replace("654=2", "654=01")), "R126: Give each leg its LegRefID(654)"],
    [complexOrder("38=500000", legs([50, 1], [55, -2])), "R126: OrderQty(38) takes up to 499999"],
    [complexOrder("", BUY_SPREAD.replace("608=OC", "608=EQ")), "R098: LegCFICode(608) takes OC OP"],
    [complexOrder("9416=C"), "R098: Remove ExtendedExecInst(9416)"],
    [complexOrder("44=0.405"), "R016: Send Price(44) in whole cents"],
    [complexOrder("44=100000"), "R016: tag 44 takes -99999.99 to 99999.99"],
    [complexOrder("44=-100000"), "R016: tag 44 takes -99999.99 to 99999.99"],
    [complexOrder("", legs([50, 1000], [55, -1001])), "R126: Send a smaller LegRatioQty(623)"],
    [complexGtx("44=-0.60"), "R308: No auction is running"],
  ])
    await mm.expect(message, `150=8|442=3|58=${text}`);
  await mm.expect(complexOrder("", legs([50, 1], [60, -1])), "150=8|58=R020: No XYZ 20270115 call 60");
  for (const contra of [BUY_SPREAD, legs([50, -1], [55, 2])])
    await mm.expect(
      complexCross("", undefined, `44=-0.65|${contra}`),
      ...["cube", "contra"].map((id) => `11=${id}|150=8|442=3|58=R201: Reverse the legs on the Contra`),
    );
  expect((await operator.all("/v1/instruments")).filter(({ kind }) => kind === "strategy")).toEqual([]);

  await mm.exchange(complexCross());
  await mm.expect(complexGtx("44=0.60", BUY_SPREAD), "150=8|58=R019: GTX_WRONG_SIDE");
});
