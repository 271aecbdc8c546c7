import { once } from "node:events";
import { connect } from "node:net";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { FairTurns, MAX_WAITING, REQUESTS_PER_TURN } from "../../src/gateway/fair-turns.js";
import { A, testServer, testSession } from "../support/sandbox.js";

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

function flood(turns: FairTurns, count: number) {
  const admitted: number[] = [];
  for (const index of upTo(count)) turns.admit(1, () => admitted.push(index));
  return admitted;
}

test("a session's requests go ahead in order, a share a turn, and another session's at once", async () => {
  const turns = new FairTurns();
  const admitted = flood(turns, 200);
  expect(admitted).toEqual(upTo(REQUESTS_PER_TURN));
  let other = false;
  turns.admit(2, () => {
    other = true;
  });
  expect(other).toBe(true);
  await setImmediate();
  turns.admit(1, () => admitted.push(200));
  while (admitted.length < 201) {
    const before = admitted.length;
    await setImmediate();
    expect(admitted.length - before).toBeLessThanOrEqual(REQUESTS_PER_TURN);
  }
  expect(admitted).toEqual(upTo(201));
  await setImmediate();
  expect(flood(turns, 1)).toEqual([0]);
});

test("a full queue lets its oldest go ahead, and loses none", async () => {
  const total = REQUESTS_PER_TURN + MAX_WAITING + 3;
  const admitted = flood(new FairTurns(), total);
  expect(admitted).toEqual(upTo(REQUESTS_PER_TURN + 3));
  while (admitted.length < total) await setImmediate();
  expect(admitted).toEqual(upTo(total));
});

/** Writes requests without waiting for answers, and gives the status of each. */
async function pipeline(url: string, token: string) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").setEncoding("utf8");
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  return async (requests: [route: string, body?: object][]) => {
    const texts = requests.map(([route, body]) => {
      const json = JSON.stringify(body) ?? "";
      return `${route} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\nContent-Length: ${json.length}\r\n\r\n${json}`;
    });
    socket.write(texts.join(""));
    let received = "";
    const statuses = () => [...received.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));
    while (statuses().length < requests.length) received += (await once(socket, "data"))[0];
    return statuses();
  };
}

test("a burst in one session lets another's order through, and is then carried out whole and in order", async () => {
  const server = await testServer();
  const [busy, quiet] = [await testSession(server.url), await testSession(server.url)];
  const { exchange } = server.registry.authenticate(busy.operator.token)!.session;
  const [sendBusy, sendQuiet] = await Promise.all(
    [busy, quiet].map((one) => pipeline(server.url, one.firms.MM1!.token)),
  );
  const order = (quantity) => ["POST /v1/orders", { instrument: A, side: "buy", quantity, price: 1 }];
  const before = exchange.counters.arrivals;

  const burst = sendBusy!([...upTo(2000).map((index) => order(1 + index)), ["DELETE /v1/orders/MM1-2000"]]);
  expect(await sendQuiet!([order(1)])).toEqual([201]);
  expect(exchange.counters.arrivals - before).toBeLessThan(1000);

  expect(await burst).toEqual([...Array(2000).fill(201), 200]);
  const orders = await busy.firms.MM1!.all("/v1/orders");
  expect(orders.map(({ quantity }) => quantity)).toEqual(upTo(2000).map((index) => 1 + index));
});
