// CUBE_CRASH_ROUNDS sets the number of kills. Each is at a seeded moment, under load, on one growing file.
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { serveCli } from "../support/cli.js";
import { A, ok, pair, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";
import { expectMessages, type FixClient, fixSession, logOn, MARKET, newLogin } from "./client.js";
import { cancel, complexOrder, cross, fromFirm, gtx, order, replace } from "./messages.js";

const ROUNDS = Number(process.env.CUBE_CRASH_ROUNDS ?? 3);

async function serve(db: string) {
  const server = await serveCli(["--db", db, "--fix-port", "0", "--rate-limit", "0"]);
  await expect.poll(() => server.output.stderr).toContain("Listening for FIX");
  const kill = () => (server.child.kill("SIGKILL") ? server.exited : Promise.reject(new Error("It had died already")));
  return { ...server, kill, port: Number(/"port":(\d+),"msg":"Listening for FIX"/.exec(server.output.stderr)![1]) };
}

/** A firm's FIX engine: it stores what it sent, accepts messages only in sequence, and recovers gaps by resend. */
class FirmEngine {
  /** The application messages sent, by sequence number. Session-level messages leave holes. */
  readonly sent: string[] = [];
  /** Each Execution Report received, as its ClOrdID(11), LastQty(32) and CumQty(14). */
  readonly reports: string[] = [];
  private client: FixClient | undefined;
  private expected = 1;

  async connect(credentials) {
    this.take();
    const client = await logOn(credentials, "", this.client?.seq);
    this.client = client;
    for (let seq = Number(client.all[0][789]); seq < client.seq; seq++) {
      const again = this.sent[seq] ?? `35=4|123=Y|36=${seq + 1}`;
      client.socket.write(fromFirm(credentials.senderCompId, seq, `${again}|43=Y`));
    }
    await client.exchange(`35=2|7=${this.expected}|16=0`);
  }

  send(messages: string[]) {
    for (const [index, message] of messages.entries()) this.sent[this.client!.seq + index] = message;
    this.client!.send(...messages);
    return this.client!;
  }

  take() {
    for (const message of this.client?.all.splice(0) ?? []) {
      if (Number(message[34]) !== this.expected) continue;
      this.expected = Number(message[36] ?? this.expected + 1);
      if (message[35] !== "8") expect(["A", "0", "2", "4"]).toContain(message[35]);
      else this.reports.push([11, 32, 14].map((tag) => message[tag]).join(" "));
    }
  }
}

test("after SIGKILLs under load, a firm that logs on again has every report once, and no order twice", {
  timeout: ROUNDS * 60_000,
}, async () => {
  const db = join(scratchFolder(), "crash.db");
  let server = await serve(db);
  const { created, firms } = await testSession(server.url, { ...MARKET, clock: "realtime" });
  const credentials = await newLogin(firms.MM1);
  const engine = new FirmEngine();
  const ids: string[] = [];
  const load = () =>
    Array.from({ length: 400 }, (_, index) => {
      const id = ids[ids.push(String(ids.length)) - 1];
      // Sellers and buyers alternate in sending the larger size. Otherwise the book, and each round's time, would keep
      // growing.
      const size = (index + Math.floor(Number(id) / 400)) % 2 ? 7 : 5;
      return order(`11=${id}|44=1.10|54=${index % 2 ? 2 : 1}|38=${size}`);
    });
  let cutShort = 0;
  for (const killAfter of fc.sample(fc.integer({ min: 1, max: 400 }), { seed: 16, numRuns: ROUNDS })) {
    await engine.connect({ ...credentials, port: server.port });
    const client = engine.send(load());
    let seen = 0;
    await client.until(() => ++seen === killAfter);
    engine.send(load());
    await server.kill();
    await client.closed;
    if (!client.all.some((message) => message[11] === ids.at(-1))) cutShort += 1;
    server = await serve(db);
  }
  await engine.connect({ ...credentials, port: server.port });
  engine.take();
  expect(cutShort).toBeGreaterThan(0);

  const { MM1 } = sessionAt(server.url, created).firms;
  expect((await MM1.all("/v1/orders")).map(({ clientOrderId }) => clientOrderId)).toEqual(ids);
  const events = (await MM1.all("/v1/events")).filter(({ firm }) => firm === "MM1");
  expect(engine.reports).toEqual(
    events
      .filter(({ type }) => type !== "alert")
      .map((event) => `${event.clientOrderId} ${event.type === "fill" ? event.quantity : 0} ${event.filledQuantity}`),
  );
});

test("after a crash, cancel on disconnect runs at the first use of the session", async () => {
  const db = join(scratchFolder(), "crash.db");
  const first = await serve(db);
  const { created, firms } = await testSession(first.url, MARKET);
  const logins = [await newLogin(firms.MM1), await newLogin(firms.MM2)];
  const [careful, bold] = [await logOn(logins[0], "95=4|96=20T0"), await logOn(logins[1])];
  await firms.BROKER.post("/v1/auctions", pair());
  await Promise.all([careful.exchange(order(), gtx()), bold.exchange(gtx())]);
  await first.kill();

  const second = await serve(db);
  await ok(sessionAt(second.url, created).advance(600));
  const resent = async ({ credentials, seq, all }: FixClient) =>
    (await logOn({ ...credentials, port: second.port }, "", seq)).exchange(`35=2|7=${all.length + 1}|16=0`);
  expectMessages(await resent(careful), "11=o1|150=4|58=R126: disconnected", "11=g1|150=4|14=0", "35=4");
  expectMessages(await resent(bold), "11=g1|150=2|32=30", "35=4");
});

test("a stop ends auctions, sends their fills and a Logout, and an order's tags and fills carry on after it", async () => {
  const db = join(scratchFolder(), "restart.db");
  const { server, created, firms, fix } = await fixSession({ db }, { clock: "realtime" });
  const mm = await fix("MM1");
  const sell = (firm, quantity) =>
    ok(firm.post("/v1/orders", { instrument: A, side: "sell", quantity, price: "1.05" }));
  await mm.exchange(order("1=acct"), complexOrder("11=complex"));
  await sell(firms.MM2, 4);
  await mm.exchange(replace("11=o2|41=o1|44=1.06|1=acct"));
  await sell(firms.MM2, 1);
  await mm.exchange(replace("11=o3|41=o2|44=1.06|38=9|1=smaller"));
  mm.send(cross());
  await mm.next();
  await server.close();
  expectMessages(
    (await mm.untilClosed()).slice(-3),
    "11=cube|150=2",
    "11=contra|150=2",
    "35=5|1409=4|58=The server is stopping",
  );

  // With no FIX listener, a fill's report still gets its sequence number.
  const deaf = await testServer({ db });
  await sell(sessionAt(deaf.url, created).firms.MM2, 50);
  await deaf.close();
  const { fixAddress } = await testServer({ db, fixPort: 0 });
  const again = await logOn({ ...mm.credentials, ...fixAddress }, "", mm.seq);
  await again.expect(`35=2|7=${mm.all.length + 1}|16=0`, "11=o3|150=2|32=4|38=9|14=9|1=smaller", "35=4");
  await again.expect(
    cancel("41=complex"),
    ...["6", "4"].flatMap((status) => ["", "1", "2"].map((leg) => `150=${status}|654=${leg}`)),
  );
});

test("a failed commit disconnects with nothing reported and the inbound number unmoved", async () => {
  const { server, fix, firms } = await fixSession({ db: join(scratchFolder(), "full.db") });
  const { db } = server.registry.services.store;
  const mm = await fix("MM1", "95=4|96=10T0");
  await mm.exchange(order("11=before"));
  db.pragma("query_only = 1");
  mm.send(order());
  expect(await mm.untilClosed()).toEqual([]);
  expect((await firms.MM2.post("/v1/fix/logins")).status).toBe(503);
  db.pragma("query_only = 0");

  const again = await logOn(mm.credentials, "", mm.seq);
  expectMessages([again.all[0], await again.next()], "35=A|34=5|789=4", "35=2|7=4");
  again.socket.write(
    [`${order()}|43=Y`, "35=4|123=Y|36=6"]
      .map((text, index) => fromFirm(mm.credentials.senderCompId, 4 + index, text))
      .join(""),
  );
  await again.expect("35=2|7=4|16=4", "11=o1|150=0|37=2", "11=before|150=4|58=R126: disconnected");
  expect((await ok(firms.MM2.get("/v1/fix/logins"))).items).toEqual([]);
});
