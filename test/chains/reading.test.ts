// Every file here is our own, in the shape of a vendor's.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readChain } from "../../src/chain-file/read.js";
import { CHAIN_LIMITS } from "../../src/contract/chain.js";
import { Problem } from "../../src/contract/problem.js";
import { chainOf, csv, occ } from "./support.js";

const [C, P] = [occ(50), occ(50, "P")];
const read = (file: string | Buffer | object) =>
  readChain(Buffer.isBuffer(file) ? file : Buffer.from(typeof file === "string" ? file : JSON.stringify(file)));

/** Each series as "SYMBOL 115x10 120x10", in cents. */
async function quotesOf(file) {
  const { series, warnings } = await read(file);
  expect(warnings).toEqual([]);
  const side = (level) => (level ? `${level.price}x${level.quantity}` : "-");
  return series.map(({ symbol, quote }) => `${symbol} ${side(quote.buy)} ${side(quote.sell)}`);
}

const PRICES = [`${C} 115x10 123450x10`, `${P} - 5x10`];
const SIZES = [`${C} 115x7 123450x1200`, `${P} - 5x3`];
const CLEAN = csv(["symbol", "bid", "ask"], [C, "1.15", "1234.50"], [P, 0, "0.05"]);
const QUOTE_TABLE = (root = "QRS") => `
Qrs Index,Last: 51.2,Change:  0.4
"Date: January 4, 2027 at 4:15 PM EST",Bid: 51.1,Ask: 51.3,Size: 1*1,"Volume: 1,000"
Expiration Date,Calls,Last Sale,Net,Bid,Ask,Volume,Strike,Puts,Last Sale,Net,Bid,Ask,Volume
Fri Jan 15 2027,${C},9.99,0.125,1.15,1234.5,44,50.00,${occ(50, "P", root)},8.88,0,0,0.05,55
`;
const records = [
  { option: C, bid: 1.15, bid_size: 7, ask: 1234.5, ask_size: 1200, iv: 0.3 },
  { option: P, bid: 0, bid_size: 0, ask: 0.05, ask_size: 3, iv: 0.3 },
];
const column = (name) => records.map((record) => record[name]);

describe("the same chain, as it is saved by", () => {
  test.each([
    ["a plain export", CLEAN],
    ["Cboe's quote table", QUOTE_TABLE()],
    [
      "pandas, with its index",
      csv(["", "contractSymbol", "bs_price", "bid", "ask"], [0, C, 9, 1.15, 1234.5], [1, P, 9, "", 0.05]),
    ],
    [
      "a table with the strike in the middle",
      csv(
        ["Put", "Put Ask", "Call Ask", "Strike", "Call Bid", "Put Bid", "Call"],
        ["", "", 1234.5, 50, 1.15, "", C],
        [P, 0.05, "", 50, "", "--", ""],
      ),
    ],
    [
      "a vendor with prefixes",
      csv(["ticker", "best_bid", "best_offer"], [`O:${C}`, 1.15, 1234.5], [`O:${P}`, "NaN", 0.05]),
    ],
    ["a vendor that pads with dashes", CLEAN.replaceAll("QRS", "QRS---")],
    ["a vendor that pads with underscores", CLEAN.replaceAll("QRS", "QRS___")],
    ["a vendor that pads", CLEAN.replaceAll("QRS", "qrs   ")],
    [
      "a vendor with two spellings",
      csv(["a", "b", "Bid Price", "Ask Price"], [C, `O:${C}`, 1.15, 1234.5], [P, `O:${P}`, 0, 0.05]),
    ],
    ["a broker, with the underlying's quote above", `Bid,Ask,Last\n51.1,51.3,51.2\n\n${CLEAN}`],
    ["joining two files", `symbol,bid,ask\n${C},1.15,1234.5\nask,bid,symbol\n0.05,0,${P}\n`],
    ["a spreadsheet, with titles and empty rows", `My chain,,\n,,\n${CLEAN.replaceAll("\n", "\r\n,,\r\n")}`],
    ["a German spreadsheet", `sep=;\nsymbol;bid;ask\n${C};1,15;1.234,50\n${P};0;0,05 €\n`],
    ["a German spreadsheet, with commas", `symbol,bid,ask\n${C},"1,15","1234,5"\n${P},0,"0,05"\n`],
    ["a spreadsheet with currency cells", `symbol,bid,ask\n="${C}",$1.15,"$1,234.50"\n'${P},$-,$.05\n`],
    ["an old Mac, with tabs", CLEAN.replaceAll(",", "\t").replaceAll("\n", "\r")],
    ["Windows, with a byte-order mark", `\uFEFF${CLEAN}`],
    ["Windows, in its code page", Buffer.from(`Chaîne\n${CLEAN}`, "latin1")],
    ["Windows, in UTF-16", Buffer.from(`\uFEFF${CLEAN}`, "utf16le")],
    ["UTF-16 with no mark, big end first", Buffer.from(CLEAN, "utf16le").swap16()],
    ["gzip", gzipSync(CLEAN)],
    [
      "arithmetic on floats",
      csv(["symbol", "bid", "ask"], [C, "1.1500000000000001", "1.2345E+03"], [P, "0.0", "0.0500000007450581"]),
    ],
    [
      "Python, with NaN",
      `[{"symbol": "${C}", "bid": 1.15, "ask": "1234.5"}, {"symbol": "${P}", "bid": NaN, "ask": 0.05}]`,
    ],
    [
      "Yahoo's API",
      {
        result: [
          {
            calls: [{ contractSymbol: C, bid: { raw: 1.15, fmt: "1.15" }, ask: { raw: 1234.5 } }],
            puts: [{ contractSymbol: P, ask: 0.05 }],
          },
        ],
      },
    ],
    ["pandas, by column", { symbol: { 0: C, 1: P }, bid: { 0: 1.15, 1: null }, ask: { 0: 1234.5, 1: 0.05 } }],
    [
      "a vendor with a call and a put in each row",
      [{ strike: 50, call: { symbol: C, bid: 1.15, ask: 1234.5 }, put: { symbol: P, ask: 0.05 } }],
    ],
  ])("%s", async (_, file) => {
    expect(await quotesOf(file)).toEqual(PRICES);
  });

  test.each([
    [
      "CSV",
      csv(
        ["Symbol", "Bid Size", "Bid", "Ask", "AskQty", "bid_iv"],
        [C, "7.0", 1.15, 1234.5, '"1,200"', 0.3],
        [P, 9, 0, 0.05, 3, 0.3],
      ),
    ],
    ["Cboe's delayed quotes", { data: { options: records, symbol: "^QRS", bid: 51.1, ask: 51.3 } }],
    ["JSON Lines", records.map((record) => JSON.stringify(record)).join("\n")],
    [
      "arrays of columns",
      {
        s: "ok",
        optionSymbol: column("option"),
        bid: column("bid"),
        bidSize: column("bid_size"),
        ask: column("ask"),
        askSize: column("ask_size"),
      },
    ],
    ["arrays of rows", { columns: Object.keys(records[0]!), data: records.map(Object.values) }],
    [
      "Polygon's snapshots",
      { results: records.map(({ option, ...last_quote }) => ({ details: { ticker: `O:${option}` }, last_quote })) },
    ],
    [
      "Alpaca's snapshots",
      {
        snapshots: Object.fromEntries(
          records.map((one) => [
            one.option,
            { latestQuote: { bp: one.bid, bs: one.bid_size, ap: one.ask, as: one.ask_size } },
          ]),
        ),
      },
    ],
  ])("%s, with sizes", async (_, file) => {
    expect(await quotesOf(file)).toEqual(SIZES);
  });

  test.each([`${C}\n${P}`, csv(["symbol", "strike"], [`O:${C}`, 50], [`O:${P}`, 50]), [C, P]].map((file) => [file]))(
    "a list of contracts has no quotes: %j",
    async (file) => {
      expect(await quotesOf(file)).toEqual([`${C} - -`, `${P} - -`]);
      expect((await read(file)).hasQuotes).toBe(false);
    },
  );
});

const refusal = (cause: RegExp) => ({ status: 400, message: expect.stringMatching(cause) });

describe("headings are read by their whole words", () => {
  test.each([
    "Live Bid,Live Ask",
    "Indicative Bid,Indicative Ask",
    "Realtime Bid,Real-Time Ask",
    "highestBid,lowestAsk",
    "Exchange Bid,Exchange Ask",
    "currentbid,currentask",
    "NBB,NBO",
    "bid,ofr",
    "Bid,Asked",
    "CF_BID,CF_ASK",
    "bid_p,ask_p",
  ])("%s", async (names) => {
    expect(await quotesOf(`symbol,${names}\n${C},1.10,1.20\n`)).toEqual([`${C} 110x10 120x10`]);
  });

  test.each(["callsym,putsym,putbid,putask,callbid,callask", "A,B,PUTBID,PUTASK,CALLBID,CALLASK"])(
    "%s",
    async (names) => {
      expect(await quotesOf(`${names}\n${C},${P},2.1,2.2,1.1,1.2\n`)).toEqual([
        `${C} 110x10 120x10`,
        `${P} 210x10 220x10`,
      ]);
    },
  );

  test.each(["Live Bid", "Bid Exchange", "Bid Vol", "Bid/Ask", "Bid %", "prevbid", "und_bid", "Size", "bs"])(
    "%s changes nothing beside a plain bid and ask",
    async (name) => {
      expect(await quotesOf(`symbol,bid,ask,${name}\n${C},1.10,1.20,1\n`)).toEqual([`${C} 110x10 120x10`]);
    },
  );

  test.each([
    ["bid,ask,bidsiz,asksiz", "1.1,1.2,5,6"],
    ["bid,ofr,bidsiz,ofrsiz", "1.1,1.2,5,6"],
    ["bid,ask,bsize,asize", "1.1,1.2,5,6"],
    ["BID,ASK,BS,AS", "1.1,1.2,5,6"],
    ["Bid,Size,Ask,Size", "1.1,5,1.2,6"],
    ["Qty,Bid,Ask,Qty.1", "5,1.1,1.2,6"],
    ["Size,Bid,Size,Ask", "5,1.1,6,1.2"],
    ["Last,Size,Bid,Size,Ask,Size", "1,9,1.1,5,1.2,6"],
  ])("%s has sizes", async (names, cells) => {
    expect(await quotesOf(`symbol,${names}\n${C},${cells}\n`)).toEqual([`${C} 110x5 120x6`]);
  });

  test.each([
    ["Bid/Ask", "1.10/1.20", /"Bid\/Ask"\) may or may not be the bid/],
    ["Bid x Ask", "1.10 x 1.20", /may or may not be the bid/],
    ["bid,myaskvalue", "1.1,1.2", /may or may not be the ask/],
    ["bid,ask,bid_size_1545", "1.1,1.2,5", /may or may not be the bid size/],
    ["Size,Bid,Size,Ask,Size", "4,1.1,5,1.2,6", /could each be the bid size/],
  ])("%s is refused", async (names, cells, cause) => {
    await expect(read(`symbol,${names}\n${C},${cells}\n`)).rejects.toMatchObject(refusal(cause));
  });

  test("a put does not take a call's prices", async () => {
    const { series, warnings } = await read(`symbol,callbid,callask\n${C},1.1,1.2\n${P},1.1,1.2\n`);
    expect([series.length, warnings]).toEqual([1, [{ line: 3, cause: expect.stringMatching(/prices a call's/) }]]);
  });
});

describe("a row of words under the headings", () => {
  test.each([
    [`symbol,bid,ask\nSYMBOL,DOUBLE,DOUBLE\n${C},1.10,1.20\n${P},2.10,2.20\n`, 2],
    [`Symbol,Bid,Ask\nCalls,Jan 15 2027,\n${C},1.10,1.20\n${P},2.10,2.20\n`, 2],
    [`Symbol,Bid,Ask,Last\n${C},1.10,1.20,1\nPuts,expiring in January,weekly,USD\n${P},2.10,2.20,2\n`, 3],
    [`Symbol,Bid,Ask\n${C},1.10,1.20\nBid/Ask as of the close\n${P},2.10,2.20\n`, 3],
  ])("is skipped if it is a caption: %j", async (file, line) => {
    const quote = (bid, ask) => ({ quote: { buy: { price: bid }, sell: { price: ask } } });
    expect(await read(file)).toMatchObject({ series: [quote(110, 120), quote(210, 220)], warnings: [{ line }] });
  });

  test.each([
    [",Bid,Bid,Ask,Ask\nSymbol,Price,Size,Price,Size", "1.10,5,1.20,6"],
    [",Bid,,Ask,\nSymbol,Price,Size,Price,Size", "1.10,5,1.20,6"],
    ["Symbol,Bid,,Ask,\n,Size,Price,Price,Size", "5,1.10,1.20,6"],
    ["Symbol,Bid,,Ask\n,Price,Volume,Price,Volume,Trades", "1.10,5,1.20,6,99"],
    ["Symbol,Bid,Ask,Bid Size,Ask Size\nticker,USD,USD,,", "1.10,1.20,5,6"],
  ])("is joined to them if it is their second row: %j", async (headings, cells) => {
    expect(await quotesOf(`${headings}\n${C},${cells}\n`)).toEqual([`${C} 110x5 120x6`]);
  });

  test.each([
    [`Symbol,Bid,,Ask,\n,Menge,Kurs,Kurs,Menge\n${C},1,1.10,1.20,6\n`, /"Bid Menge".* may or may not be the bid/],
    [`,,Bid,,Ask\nSymbol,Size,Price,Size,Price\n${C},5,1.10,6,1.20\n`, /column 2 has no heading above its own/],
    [`symbol,bid,ask\n${C},1.10,1.20\nsymbol,Geld,Brief\n${P},2.10,2.20\n`, /line 3: its headings name no bid/],
    [`symbol,bid,ask\n${C},1.10,1.20\nPuts,Strike,Volume\n${P},50,200\n`, /line 3: its headings name no bid/],
    [`symbol,bid,ask\n${C},1.10,1.20\nPuts,Bid,\n${P},2.10,2.20\n`, /"2.20" in column 3 has no heading/],
  ])("gets the file refused if it leaves the prices in doubt: %j", async (file, cause) => {
    await expect(read(file)).rejects.toMatchObject(refusal(cause));
  });
});

describe("a row with more cells than headings", () => {
  test.each([
    [`Strike,Last,Bid,Ask,Vol,OI\n${C},50,1.05,1.1,1.2,5,\n`, /symbol is under "Strike"/],
    [`K,Last,Bid,Ask,Vol,OI\n${C},50,1.05,1.1,1.2,5,\n${P},50,1.05,1.1,1.2,5,7\n`, /7 cells under the 6 headings/],
  ])("is not trusted if the table is shifted: %j", async (file, cause) => {
    await expect(read(file)).rejects.toMatchObject(refusal(cause));
  });

  test("is read if it only ends in a separator", async () => {
    const file = `symbol,bid,ask\n${C},1.15,1234.5,\n${P},0,0.05,\n`;
    expect(await quotesOf(file)).toEqual(PRICES);
    expect(await read(`${file}${occ(1)},1,10,1.20,\n`)).toMatchObject({ skipped: 1, warnings: [{ line: 4 }] });
  });
});

describe("JSON gives each series its own prices", () => {
  const quote = { bid: 1.1, ask: 1.2 };
  const both = (record: (symbol: string) => object) => [record(C), record(P)];
  const list = both((symbol) => ({ symbol, ...quote }));
  test.each([
    ["a symbol beside the list", { most_active: C, options: list }],
    ["a cursor that is not in the list", { next: occ(99), data: { options: list } }],
    ["a list of contracts before the quotes", { contracts: both((symbol) => ({ symbol })), quotes: list }],
    ["a list of symbols after the quotes", { quotes: list, symbols: [C, P], more: [{ symbol: C }] }],
    ["pandas' split form", { columns: ["bid", "ask"], index: [C, P], data: both(() => [1.1, 1.2]) }],
    ["columns keyed by symbol", { bid: { [C]: 1.1, [P]: 1.1 }, ask: { [C]: 1.2, [P]: 1.2 } }],
    ["lists keyed by symbol", { quotes: { [C]: [{ bp: 1.1, ap: 1.2 }], [P]: [{ bp: 1.1, ap: 1.2 }] } }],
    ["books of one level", both((symbol) => ({ symbol, bids: [{ price: 1.1 }], asks: [{ price: 1.2 }] }))],
    ["a book beside the quote", both((symbol) => ({ symbol, ...quote, bids: [{ price: 1 }], asks: [] }))],
    ["a list of one quote", both((symbol) => ({ symbol, quotes: [quote] }))],
    ["one leg", both((symbol) => ({ Bid: "1.1", Ask: "1.2", Legs: [{ Symbol: symbol }] }))],
    ["two spellings", both((symbol) => ({ instrument: { symbol, osi: symbol.replace("QRS", "QRS   ") }, ...quote }))],
    ["a symbol in two parts", both((symbol) => ({ contract: { symbol }, quote: { symbol, ...quote } }))],
    ["a wrapper", { data: both((id) => ({ id, attributes: quote })) }],
  ])("with %s", async (_, file) => {
    expect((await quotesOf(file)).sort()).toEqual([`${C} 110x10 120x10`, `${P} 110x10 120x10`]);
  });

  test("with sizes in its books", async () => {
    const file = [{ symbol: C, bids: [{ price: 1.1, size: 3 }], asks: [{ price: 1.2, size: 4 }] }];
    expect(await quotesOf(file)).toEqual([`${C} 110x3 120x4`]);
  });

  test("and not the underlying's", async () => {
    expect(await read({ most_active: C, bid: 51.1, ask: 51.3, options: list })).toMatchObject({
      series: both((symbol) => ({ symbol, quote: { buy: { price: 110 } } })),
      warnings: [{ cause: expect.stringMatching(/beside "most_active"/) }],
    });
    expect((await read([{ symbol: C, underlying: { bid: 51.1, ask: 51.3 } }])).hasQuotes).toBe(false);
  });

  test.each([
    [[{ symbol: C, bid: [1.1, 3], ask: [1.2, 4] }], /"bid\[0\]"\) may or may not be the bid/],
    [[list[0], { symbol: P, quotes: [quote, quote] }], /may or may not be the bid/],
    [{ [C]: [{ bp: 1.1 }], [P]: [{ bp: 1.1 }, { bp: 1.15 }] }, /may or may not be the bid/],
    [[{ symbol: C, future: quote }], /"future.bid"\) may or may not be the bid/],
    [{ [C]: [1.1, 1.2] }, /"1.1" has no name/],
    [{ bid: { [C]: 1.1 }, ask: { [P]: 1.2, [C]: 1.2 } }, /"ask" has other rows/],
    [{ columns: ["bid"], index: [C, P], data: [[1.1]] }, /"data" has other rows/],
    [{ columns: ["symbol", "bid"], data: [[C, [1.1, 3]]] }, /is not a number/],
    [[C, list[1]], /mixes symbols with records/],
  ])("or is refused: %j", async (file, cause) => {
    await expect(read(file)).rejects.toMatchObject(refusal(cause));
  });
});

test.each([
  [csv(["symbol", "OpenBidPrice", "OpenAskPrice"], [C, 1.1, 1.2]), "bid"],
  [csv(["symbol", "bid", "ask_high"], [C, 1.1, 1.2]), "ask"],
  [csv(["symbol", "bid amount", "ask amount"], [C, 1.1, 1.2]), "bid"],
  [csv(["symbol", "a", "b", "c"], ["symbol", "bid", "ask", 2027], [C, 1.1, 1.2, 5]), "bid"],
  [{ symbols: [C, P], quotes: [{ ask: 1.2 }, { ask: 2.2 }] }, "ask"],
  [{ fields: ["bid", "ask"], rows: { first: [1.1, 1.2] }, series: [{ symbol: C }] }, "bid"],
  [{ bid: 51.1, ask: 51.3, options: [{ symbol: C }] }, "bid"],
])("a file that mentions a price which no series took is refused: %j", async (file, side) => {
  await expect(read(file)).rejects.toMatchObject(refusal(new RegExp(`no series' ${side} was found`)));
});

test("a list of contracts may have words that only look like a side", async () => {
  const file = csv(["Alaska basket", "BP"], ["symbol", "task", "underlying_bid", "bid_iv"], [C, 1, 51.1, 0.3]);
  expect((await read(file)).hasQuotes).toBe(false);
});

test("every price in cents comes back as it went in, under either decimal mark", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 9_999_999 }),
      fc.constantFrom("en-US", "de-DE", "fr-FR", "de-CH"),
      async (cents, locale) => {
        const written = (cents / 100).toLocaleString(locale, { minimumFractionDigits: 2 });
        expect(await quotesOf(`symbol;ask\n${C};${written}\n${P};${cents * 0.01}`)).toEqual([
          `${C} - ${cents}x10`,
          `${P} - ${cents}x10`,
        ]);
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

test("a row that cannot be used is skipped, with its line and its cause", async () => {
  const bad: [unknown[], RegExp][] = [
    [[occ(1), "1.155", "1.20"], /bid "1.155" is not in whole cents/],
    [[occ(2), "1.10", "9999.001"], /ask "9999.001" is not in whole cents/],
    [[occ(3), "1.150001", "1.20"], /not in whole cents/],
    [[occ(4), "-1", "1.20"], /below zero/],
    [[occ(5), "1.10", "100000"], /over 99,999.99/],
    [[occ(6), "cheap", "1.20"], /"cheap" is not a number/],
    [[occ(7), "1.30", "1.20"], /crossed/],
    [[occ(8), "1.10", "1.20", "2.5"], /bid size "2.5" is not a whole number/],
    [[occ(9), 1, 10, 1, 20], /5 cells under the 4 headings of line 2/],
    [["QRS", "51.10", "51.30"], /must be an OCC symbol.*not "QRS"/],
    [["", "1.10", "1.20"], /no symbol/],
    [[occ(10, "C", "QRS", "271315"), "1.10", "1.20"], /no date/],
    [[occ(11, "C", "QRS   ", "20270115"), "1.10", "1.20"], /YYMMDD/],
    [[occ(0), "1.10", "1.20"], /strike of 0/],
    [[C, "1.00", "1.05"], /on line 3 with another quote/],
  ];
  const file = `\n${csv(["symbol", "bid", "ask", "bidSize"], [C, "1.10", "1.20", 5], ...bad.map(([cells]) => cells))}`;
  const { series, skipped, warnings } = await read(file.replaceAll("\n", "\r\n"));
  expect(series).toMatchObject([{ symbol: C, quote: { buy: { price: 110 } } }]);
  expect(skipped).toBe(bad.length);
  expect(warnings).toEqual(bad.map(([, cause], index) => ({ line: index + 4, cause: expect.stringMatching(cause) })));
});

test("lines are counted through long files, quoted line breaks and JSON", async () => {
  const rows = Array.from({ length: 400 }, (_, index) => `${occ(index + 1)},1.00,"two\nlines"`);
  expect((await read(`symbol,ask,note\n${rows.join("\n")}\nx,1.00,`)).warnings).toMatchObject([{ line: 802 }]);
  const json = `[\n{"symbol": "${C}"},\n{\n"ask": 1.001,\n"symbol": "${P}"},\n{"symbol": "x"}]`;
  expect((await read(json)).warnings.map(({ line }) => line)).toEqual([5, 6]);
});

test("only the first 100 skipped rows are listed, and all are counted", async () => {
  const { skipped, warnings } = await read(chainOf(151, (index) => (index === 0 ? [1, 2] : [2, 1])));
  expect([skipped, warnings.length, warnings.at(-1)!.line]).toEqual([150, 100, 102]);
});

test("the last row of a file that was cut short is not trusted", async () => {
  const whole = csv(["symbol", "ask", "volume"], [occ(1), "1.25", 1], [occ(2), "1.25", 1], [occ(3), "1.25", 1]);
  expect(await read(whole.slice(0, -4))).toMatchObject({ skipped: 1, warnings: [{ line: 4 }] });
});

test.each([
  ["nothing", "", /empty/],
  ["no symbols", "strike,bid,ask\n50,1.00,1.20\n", /no column of OCC symbols/],
  ["JSON with no symbols", { options: [] }, /no column of OCC symbols/],
  ["no headings", `${C},1.00,1.20\n`, /line 1: "1.00" in column 2 has no heading/],
  [
    "two bids",
    csv(["symbol", "bid", "Bid Price", "ask"], [C, 1, 2, 3]),
    /columns 2 \("bid"\) and 3 \("Bid Price"\) could each be the bid/,
  ],
  [
    "a bid under an unknown name",
    csv(["symbol", "bid_1545", "ask"], [C, 1, 3]),
    /"bid_1545"\) may or may not be the bid/,
  ],
  ["two columns of calls", csv(["near", "far"], [C, occ(55)]), /hold different OCC symbols/],
  ["one bid for a call and a put", csv(["call", "put", "bid"], [C, P, 1]), /is the only bid/],
  [
    "thousands or decimals",
    `symbol;ask\n${C};1.150\n`,
    /line 2: the ask "1.150" may have three decimals or be in the thousands/,
  ],
  ["both decimal marks", `symbol;bid;ask\n${C};1,15;1.20\n${P};1;1,150\n`, /line 3: the ask "1,150"/],
  ["decimal commas with no quotes", `symbol,bid,ask\n${C},1,15,1,20\n`, /Line 2.*decimal comma/],
  ["years of four digits", `symbol\n${occ(50, "C", "SPY   ", "20270115")}\n`, /YYMMDD: SPY270115C00050000/],
  ["a quote that is never closed", `symbol,note\n${C},"a\n${P},b\n`, /opens on line 2/],
  ["a quote that swallows a row", `symbol,note\n${C},"a\n${P},b"\n`, /opens on line 2/],
  ["columns of unequal length", { symbol: [C, P], bid: [1] }, /"bid" has other rows/],
  ["broken JSON", `[\n{"symbol": "${C}" "bid": 1}]`, /line 2, column 33/],
  ["JSON that was cut short", JSON.stringify(records).slice(0, -1), /ends before/],
  ["JSON nested without end", "[".repeat(100), /32 levels/],
  ["a workbook", "PK\x03\x04", /Save the chain as CSV/],
  ["gzip that was cut short", gzipSync(CLEAN).subarray(0, 30), /cannot be unpacked/],
  ["what curl -d leaves of it", CLEAN.replaceAll("\n", ""), /--data-binary/],
])("a file with %s is refused with its cause", async (_, file, cause) => {
  await expect(read(file)).rejects.toMatchObject({ status: 400, message: expect.stringMatching(cause) });
});

test.each([
  ["once unpacked", () => gzipSync(Buffer.alloc(CHAIN_LIMITS.bytes + 1, "\n")), 413, /16 MiB.*once unpacked/],
  ["in rows", () => "1\n".repeat(CHAIN_LIMITS.rows + 1), 413, /200000 rows/],
  ["in JSON values", () => `[[${"1,".repeat(CHAIN_LIMITS.jsonValues)}1]]`, 413, /JSON values/],
  ["in one line", () => ",".repeat(100_000), 400, /line of over 65536/],
  ["in CSV columns", () => `${CLEAN}${",".repeat(CHAIN_LIMITS.columns)}\n`, 400, /1000 columns.*line 4/],
  ["in CSV cells", () => `${",".repeat(999)}\n`.repeat(CHAIN_LIMITS.csvCells / 1000 + 1), 413, /5000000 cells/],
  ["in headings", () => `${"a,".repeat(999)}\n`.repeat(CHAIN_LIMITS.headingCells / 1000 + 1), 413, /and headings/],
  [
    "in kinds of record",
    () => Array.from({ length: 300 }, (_, kind) => ({ symbol: C, [`k${kind}`]: { ...Array(900).fill(1) } })),
    413,
    /and headings/,
  ],
  ["in JSON columns", () => [Array(CHAIN_LIMITS.columns + 1).fill("a"), [C]], 400, /1000 columns/],
  ["in fields", () => [{ symbol: C, more: { ...Array(CHAIN_LIMITS.columns).fill(1) }, bid: 1 }], 400, /1000 columns/],
  ["in white space", () => `[["${C}"]${" ".repeat(CHAIN_LIMITS.tokenLength + 1)}]`, 400, /white space of over 65536/],
  ["in one string", () => [{ symbol: C, note: "\n".repeat(CHAIN_LIMITS.tokenLength) }], 400, /over 65536/],
  ["in one key", () => [{ symbol: C, ["k".repeat(700_000)]: { a: 1 } }], 400, /over 65536/],
  ["in series", () => chainOf(50_001, () => []), 409, /50000 series/],
])("a file that is too large %s is refused", async (_, file, status, cause) => {
  await expect(read(file())).rejects.toMatchObject({ status, message: expect.stringMatching(cause) });
});

test("JSON at the limits of its tokens is read, wherever they fall, and its lines are counted", async () => {
  const { tokenLength } = CHAIN_LIMITS;
  const longest = `${"\n".repeat(tokenLength)}"${"k".repeat(tokenLength - 2)}"`;
  for (let lead = tokenLength - 40; lead <= tokenLength - 28; lead++) {
    const file = `[{${" ".repeat(lead)}"symbol":"${C}",${longest}:{"a":1},"bid":1.15},\n{"symbol":"x"}]`;
    expect(await read(file)).toMatchObject({
      series: [{ quote: { buy: { price: 115 } } }],
      warnings: [{ line: tokenLength + 2 }],
    });
  }
});

test("each root gets the coarsest ticks that its prices fit", async () => {
  const asks = {
    STD: ["2.95", "3.10"],
    PENNY: ["2.99", "3.10"],
    NICKEL: ["2.95", "3.05"],
    ALL: ["2.95", "3.01"],
    NONE: [0, 0],
  };
  const rows = Object.entries(asks).flatMap(([root, both]) =>
    both.map((ask, index) => [occ(1 + index, "C", root), ask]),
  );
  const { series } = await read(csv(["symbol", "ask"], ...rows));
  expect(series.map(({ ticks }) => ticks)).toEqual(
    ["standard", "penny", "penny", "allPenny", undefined].flatMap((ticks) => [ticks, ticks]),
  );
});

const WEEKLY = occ(50, "P", "QRSW");

test.each([
  ["a column", csv(["symbol", "underlying_ticker"], [C, "I:QQ"], [WEEKLY, "qq"]), ["QQ", "QQ"]],
  ["a later column", csv(["symbol", "underlying", "underlying_symbol"], [C, 589.25, "QQ"]), ["QQ"]],
  ["a ticker before a name", csv(["symbol", "underlying", "underlying_symbol"], [C, "Quick", "QQ"]), ["QQ"]],
  ["a later column of tickers", csv(["option", "name", "code"], [WEEKLY, "Quick", "QRS"]), ["QRS"]],
  ["the JSON around a price", { underlying: "QQ", options: [{ symbol: C, underlying: 51.2 }] }, ["QQ"]],
  ["a column of tickers", csv(["contractID", "symbol"], [C, "QRS"], [WEEKLY, "QRS"]), ["QRS", "QRS"]],
  [
    "the JSON around the series",
    { data: { options: [{ option: C }, { option: WEEKLY }], symbol: "^QRS" } },
    ["QRS", "QRS"],
  ],
  ["the roots of one quote table", QUOTE_TABLE("QRSW"), ["QRS", "QRS"]],
  ["the root of a weekly index option", csv(["symbol"], [occ(1, "C", "RUTW")]), ["RUT"]],
  ["the root, if the column is a price", csv(["symbol", "underlying"], [C, 51.2]), ["QRS"]],
  ["each root, in any other file", csv(["symbol"], [occ(1, "C", "GOOG")], [occ(1, "C", "GOOGL")]), ["GOOG", "GOOGL"]],
])("the underlying comes from %s", async (_, file, underlyings) => {
  expect((await read(file)).series.map(({ underlying }) => underlying)).toEqual(underlyings);
});

test("any damage to a file gives a chain or a refusal, and never another error", async () => {
  const samples = fc.constantFrom(
    QUOTE_TABLE(),
    CLEAN,
    JSON.stringify({ data: { options: records } }),
    JSON.stringify({ s: [C, P], bid: [1, 2] }),
  );
  const edit = fc.tuple(
    fc.nat(400),
    fc.nat(8),
    fc.constantFrom("", '"', ",", "\n", "[", "]", "{", "}", ":", C, "é", "\\"),
  );
  await fc.assert(
    fc.asyncProperty(samples, fc.array(edit, { maxLength: 3 }), async (sample, edits) => {
      const text = edits.reduce(
        (file, [at, cut, put]) => file.slice(0, at % sample.length) + put + file.slice((at % sample.length) + cut),
        sample,
      );
      const result = await read(text).catch((error) => error);
      expect(result instanceof Problem ? result.status : result.series?.length > 0).toBeOneOf([400, true]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("the manual has every limit", () => {
  const page = readFileSync("docs/chains.md", "utf8");
  const listed = [...page.slice(page.indexOf("## Limits")).matchAll(/^\| [^|]+ \| ([\d,]+) \|/gm)].map(
    (match) => match[1],
  );
  expect(listed).toEqual(Object.values(CHAIN_LIMITS).map((limit) => limit.toLocaleString("en-US")));
});
