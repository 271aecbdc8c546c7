// Two sessions differ only in what a rival does over FIX. Until the auction ends, a firm cannot tell which it is in,
// by FIX or by REST; and when it ends, its reports show nothing of the responses that did not trade.
import fc from "fast-check";
import { expect, test } from "vitest";
import { fixSession, logOn, newLogin } from "../fix/client.js";
import {
  bulkCancel,
  cancel,
  complexCross,
  complexOrder,
  cross,
  gtx,
  order,
  replace,
  SELL_SPREAD,
} from "../fix/messages.js";
import { readEverything } from "../support/flows.js";

const AUCTIONS = {
  "a series": { start: cross(), response: gtx, losing: "44=1.19", winning: "44=1.10" },
  "a strategy": {
    start: complexCross(),
    response: (changes) => complexOrder(`38=30|59=5|204=3|50=MM|${changes}`, SELL_SPREAD),
    losing: "44=-0.69",
    winning: "44=-0.60",
  },
};

/** Tags whose values depend on the wall clock. */
const WALL_TIME = [10, 52, 122, 20009];
const timeless = (message) => Object.entries(message).filter(([tag]) => !WALL_TIME.includes(Number(tag)));

test.each(Object.keys(AUCTIONS))("in an auction in %s, a rival's FIX traffic leaves no trace", async (kind) => {
  const { start, response, losing, winning } = AUCTIONS[kind];
  const moves = (id: string) => [
    response(`11=${id}|${losing}`),
    replace(`11=r${id}|41=${id}|38=7|${losing}`, response("")),
    cancel(`41=${id}|54=2`),
    bulkCancel(),
    response(`11=${id}|20041=9|${losing}`),
    complexOrder(`11=${id}|59=5`, SELL_SPREAD.replace("623=1", "623=2")),
    "35=Z",
  ];
  const traffic = fc.array(fc.constantFrom(...moves("g1"), ...moves("g2")), { minLength: 4, maxLength: 12 });

  async function world(rivalSends: string[] | undefined) {
    const { firms, fix, advance } = await fixSession({}, { firms: ["BROKER", "MM1", "RIVAL"], seed: 1 });
    const rival = rivalSends && (await fix("RIVAL", "95=4|96=20T0"));
    const mm = await logOn(await newLogin(firms.MM1, { senderCompId: "MM" }));
    await (await fix("BROKER")).exchange(start);
    await rival?.exchange(moves("first")[0], ...rivalSends!);
    await mm.exchange(
      response(`11=g1|${winning}`),
      cancel("41=g2"),
      replace(`11=x|41=first|${losing}`, response("")),
      bulkCancel(),
      order("44=0.50"),
    );
    if (rivalSends?.length % 2) await rival!.logOut();
    const during = { ...(await readEverything(firms.MM1)), logins: (await firms.MM1.get("/v1/fix/logins")).body };
    const untilTheEnd = mm.all.map(timeless);
    await advance(600);
    return { during, untilTheEnd, atTheEnd: (await mm.exchange()).map(timeless) };
  }

  const alone = await world(undefined);
  expect(alone.atTheEnd.length).toBeGreaterThan(0);
  const property = fc.asyncProperty(traffic, async (rivalSends) => {
    expect(await world(rivalSends)).toEqual(alone);
  });
  await fc.assert(property, { seed: 16, numRuns: Number(process.env.CUBE_TEST_RUNS ?? 3) });
});
