// The transcripts check each refusal's code and rule. Here: that its detail gives the figures a firm needs.
import { expect, test } from "vitest";
import { played } from "./support/transcript.js";

function refusalOf(lines: string, ratios?: number[]) {
  const { changes } = played(lines.replaceAll(";", "\n"), { ratios });
  return changes.events.find((event) => event.type === "orderRejected")!.refusal;
}

const AWAY = "away 1.00 / 1.20";

test.each([
  ["status halted; X sends buy 1@1.00", /L1 is halted/],
  ["closes in 750; B auctions buy 1@1.20 autoMatch", /L1 closes in 750 ms/],
  ["B auctions buy 1@1.20 autoMatch against customer", /any capacity but customer/],
  ["B auctions buy 499@1.20 stop 1.10 aon", /at least 500 contracts; this one has 499/],
  ["B auctions buy 500@1.20 autoMatch aon", /by stop, not by autoMatch/],
  ["B auctions buy 500@1.20 stop 1.10 aon", /customerNotified: true/],
  ["B auctions buy 1@1.20 autoMatch", /L1 has no offer/],
  ["away 1.21 / 1.20; B auctions buy 1@1.20 autoMatch", /crossed: 1.21 to 1.20/],
  ["Q quotes 1.04 / 1.05; B auctions buy 1@1.20 autoMatch", /\(1.04 to 1.05\).*50 contracts/],
  ["away 1.04 / 1.05; B auctions buy 1@1.20 autoMatch", /\(1.04 to 1.05\).*at 1.04, not 1.05/],
  ["away 1.04 / 1.05; B auctions sell 1@1.00 autoMatch", /\(1.04 to 1.05\).*at 1.05, not 1.04/],
  [`${AWAY}; B auctions buy 1@0.99 autoMatch`, /limit 0.99 is below 1.00/],
  [`${AWAY}; B auctions sell 1@1.21 autoMatch`, /limit 1.21 is above 1.20/],
  [
    "away 1.05 / none; Q quotes none / 1.06; away 1.06 / none; B auctions buy 1@1.20 autoMatch",
    /price 1.05 is below 1.06/,
  ],
  [`${AWAY}; B auctions buy 1@1.30 stop 1.21`, /stop price 1.21 is above the initiating price 1.20/],
  [`${AWAY}; B auctions sell 1@0.90 autoMatchLimit 0.99`, /0.99 is below the initiating price 1.00/],
  [`${AWAY}; B auctions buy 1@1.20 autoMatch; M responds buy 1@1.10`, /A1 is a buy, so a response must be a sell/],
])("%s", (lines, detail) => {
  expect(refusalOf(lines).detail).toMatch(detail);
});

const LEGS = "L1: Q1 quotes 1.10 / 1.30; L2: Q2 quotes 0.70 / 0.80";

test.each([
  ["L1: Q1 quotes 1.10 / 1.30; X sends buy 1@0.10", /no offer in L2\./],
  ["B auctions buy 1@0.10 autoMatch", /stop or autoMatchLimit/],
  ["B auctions buy 249@0.10 stop 0.10 aon", /500 contracts in its smallest leg; this one has 498/],
  [`${LEGS}; B auctions buy 1@0.10 stop -0.19`, /stop price -0.19 is below -0.18/],
])("in a strategy: %s", (lines, detail) => {
  expect(refusalOf(lines, [2, -3]).detail).toMatch(detail);
});

test("a late response is told how late, counted from an early end too", () => {
  const start = `${AWAY}; B auctions buy 1@1.20 autoMatch`;
  expect(refusalOf(`${start}; wait 603.2; M responds sell 1@1.10`)).toMatchObject({
    lateByMs: 3.2,
    detail: expect.stringMatching(/\(timer\) after 600 ms.* 3.2 ms late/),
  });
  expect(refusalOf(`${start}; wait 100; status halted; wait 7; M responds sell 1@1.10`).lateByMs).toBe(7);
});
