import { Parser } from "@asyncapi/parser";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { CLOSE_CODES } from "../../src/contract/stream-codes.js";
import { pair, testServer, testSession } from "../support/sandbox.js";

const fetchDocument = async (url: string): Promise<any> => (await fetch(`${url}/asyncapi.json`)).json();

test("/asyncapi.json passes the AsyncAPI parser, needs no key, and names every frame and close code", async () => {
  const { url } = await testServer({ adminKey: "key" });
  const { document, diagnostics } = await new Parser().parse(JSON.stringify(await fetchDocument(url)));
  const ERROR_OR_WARNING = 1;
  expect(diagnostics.filter(({ severity }) => severity <= ERROR_OR_WARNING)).toEqual([]);

  const [channel] = document!.channels().all();
  const [server] = document!.servers().all();
  expect(`${server!.protocol()}://${server!.host()}${channel!.address()}`).toBe(
    `${url.replace("http", "ws")}/v1/stream`,
  );
  expect(
    channel!
      .messages()
      .all()
      .map((message) => message.name())
      .join(" "),
  ).toBe(
    "hello heartbeat rfr auctionEnded trade bbo seriesStatus orderAccepted orderModified orderRejected fill orderCancelled alert instruction certificationEnded",
  );
  for (const code of Object.values(CLOSE_CODES)) expect(channel!.description()).toContain(`| ${code} |`);
});

test("each frame of a busy stream fits the message of its type, and no other", async () => {
  const { url } = await testServer();
  const { components } = await fetchDocument(url);
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema({ components }, "stream");
  const { operator, firms, advance } = await testSession(url);
  const stream = await operator.stream();
  await firms.BROKER.post("/v1/auctions", pair({ price: "0.01" }));
  await operator.put("/v1/control/simulation", { auctionsPerSecond: 10 });
  await advance(2000);
  await stream.until(({ type }) => type === "heartbeat" && stream.frames.length > 50);

  expect(new Set(stream.frames.map(({ type }) => type)).size).toBeGreaterThanOrEqual(10);
  for (const frame of stream.frames) {
    const fits = (name) => ajv.validate(`stream#/components/messages/${name}/payload`, frame);
    expect(Object.keys(components.messages).filter(fits)).toEqual([frame.type]);
  }
});
