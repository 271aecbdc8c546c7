// The JSON in docs/initiators.md, against a real server.
import { expect, test } from "vitest";
import { A, call, callerAt, ok, pair, quote, testServer, testSession } from "../support/sandbox.js";
import { codeBlocks, codeWords, readDoc, tableRows } from "./page-parts.js";

const PAGE = readDoc("initiators.md");
const [request, reply, instruction] = codeBlocks(PAGE, "json").map((block) => JSON.parse(block));

test("the pair gets the reply shown, and the broker's position counts both of its orders", async () => {
  const { firms, advance } = await testSession((await testServer()).url);
  expect(await firms.BROKER.post("/v1/auctions", request)).toMatchObject({ status: 201, body: reply });
  await firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 60, price: "1.15" });
  await advance(600);
  expect(await firms.BROKER.all("/v1/positions")).toMatchObject([{ bought: 100, sold: 40, quantity: 60 }]);
});

test.each(tableRows(PAGE, "`contra`"))("%s is taken, and with AON only if the page allows", async (json, _, not) => {
  const { firms } = await testSession((await testServer()).url);
  const send = async (more) =>
    (await firms.BROKER.post("/v1/auctions", pair({ contra: JSON.parse(codeWords(json)[0]!), ...more }))).status;
  expect(await send({})).toBe(201);
  expect(await send({ quantity: 500, allOrNone: true, customerNotified: true })).toBe(not.includes("AON") ? 422 : 201);
});

test("a certification sends the instruction shown, and takes a pair of its last seven fields alone", async () => {
  const { url } = await testServer();
  const scenarios = {
    suite: "initiator",
    series: [{ symbol: A, awayQuote: quote("1.00", "1.20") }],
    scenarios: [{ id: "one", steps: [{ instruct: { instrument: A, side: "buy", quantity: 100, price: "1.18" } }] }],
  };
  const firm = callerAt(url, (await ok(call(url, undefined, "POST", "/v1/certifications", { scenarios }))).token);
  const event = await (await firm.stream(0)).until(({ type }) => type === "instruction");
  expect(event).toEqual({ ...instruction, seq: expect.any(Number), time: expect.any(String) });

  const own = { clientOrderId: event.instructionId, contra: { guarantee: "stop", price: event.price } };
  const order = Object.fromEntries(Object.entries(instruction).slice(-7));
  expect((await firm.post("/v1/auctions", { ...event, ...own })).status).toBe(400);
  expect((await firm.post("/v1/auctions", { ...order, ...own })).status).toBe(201);
});
