// Connections that come, go and misbehave, on real sockets.
import { once } from "node:events";
import { connect } from "node:net";
import { PassThrough } from "node:stream";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { limitedLog } from "../../src/fix/door-services.js";
import { A, ok, pair } from "../support/sandbox.js";
import { connectFix, expectMessages, fixSession, logOn, newLogin } from "./client.js";
import {
  bulkCancel,
  cancel,
  changed,
  complexCross,
  complexOrder,
  cross,
  fromFirm,
  gtx,
  order,
  replace,
  SOH,
} from "./messages.js";

const loginsOf = async (firm) => (await ok(firm.get("/v1/fix/logins"))).items;
const awayAgain = (firm) =>
  expect.poll(async () => (await loginsOf(firm))[0].loggedOn, { timeout: 60_000 }).toBe(false);
const orders = (count, more = "") => Array.from({ length: count }, (_, index) => order(`11=${index}|${more}`));

test("reports that arise while the firm is away take their numbers then, and come by resend", async () => {
  const { fix, firms, advance } = await fixSession();
  const first = await fix("MM1");
  await firms.BROKER.post("/v1/auctions", pair());
  await first.exchange(gtx());
  first.socket.destroy();
  await awayAgain(firms.MM1);
  await advance(600);
  const second = await logOn(first.credentials, "", first.seq);
  expectMessages(second.all, "34=5|789=5");
  await second.expect("35=2|7=4|16=0", "34=4|43=Y|150=2|32=30|31=1.15|60=20270104-14:30:00.600", "35=4|34=5|36=6");
});

test.each([
  ["00T0", "drop", []],
  ["10T0", "drop", ["day"]],
  ["10T0", "Logout", ["day"]],
  ["20T0", "drop", ["day", "gtx"]],
])("cancel on disconnect: 96=%s and a %s cancel %j", async (settings, how, ids) => {
  const { fix, firms } = await fixSession();
  const [mm, other] = [await fix("MM1", `95=4|96=${settings}`), await fix("MM1")];
  await mm.exchange(order("11=day"), cross(), gtx("11=gtx"));
  await other.exchange(order("11=other"));
  await ok(firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity: 1, price: "1.00" }));
  if (how === "Logout") expectMessages(await mm.logOut(), "35=5|1409=0");
  else mm.socket.resetAndDestroy();
  await awayAgain(firms.MM1);
  const cancelled = (await firms.MM1.all("/v1/orders")).filter(({ status }) => status === "cancelled");
  expect(cancelled.map(({ clientOrderId }) => clientOrderId)).toEqual(ids);

  // The setting was that connection's alone.
  const again = await logOn(mm.credentials, "", mm.seq);
  const resent = await again.exchange(`35=2|7=${mm.all.length + 1}|16=0`, order("11=later"));
  expectMessages(resent, ...ids.map((id) => `43=Y|11=${id}|150=4|58=R126: disconnected`), "35=4", "11=later");
  await again.logOut();
  expect(await firms.MM1.all("/v1/orders?clientOrderId=later&status=open")).toHaveLength(1);
});

test("a second Logon is closed without a message, and the first goes on", async () => {
  const { fix, firms } = await fixSession();
  const first = await fix("MM1", "95=4|96=10T0");
  await first.exchange(order());
  const second = await connectFix(first.credentials, first.seq);
  second.sendLogon();
  expect(await second.untilClosed()).toEqual([]);
  await first.expect(order("11=o2"), "34=4|150=0");
  expect(await firms.MM1.all("/v1/orders?status=open")).toHaveLength(2);
});

test("anything but a Logon first, or nothing for a while, is closed without a message", async () => {
  const { firms } = await fixSession({ fixLimits: { logonTimeoutMs: 300 } });
  const credentials = await newLogin(firms.MM1);
  for (const bytes of [fromFirm(credentials.senderCompId, 1, order()), "GET / HTTP/1.1\r\n\r\n", "8=FIX.4.2", ""]) {
    const client = await connectFix(credentials);
    client.socket.write(bytes);
    expect(await client.untilClosed()).toEqual([]);
  }
  expect(await loginsOf(firms.MM1)).toMatchObject([{ nextInboundSeq: 1, nextOutboundSeq: 1 }]);
});

test("the log explains a Logon that was pasted with bars, and gives the start of a firm's own reasons", async () => {
  const stream = new PassThrough().setEncoding("utf8");
  const { fix } = await fixSession({ log: { level: "info", stream } });
  const mm = await fix("MM1");
  mm.send(`35=3|45=1|371=789|373=2|58=\n${"x".repeat(8000)}`, "35=5|58=MsgSeqNum too low, expecting 9");
  await mm.closed;
  const pasted = await connectFix(mm.credentials);
  pasted.socket.end(pasted.encode("35=A").replaceAll(SOH, "|"));
  await pasted.closed;
  const log = stream.read();
  expect(log).toContain(`message 1, with RefTagID(371)=789, SessionRejectReason(373)=2, Text(58)=?${"x".repeat(199)}.`);
  expect(log).toContain("logged out, with Text(58)=MsgSeqNum too low, expecting 9.");
  expect(log).toContain("end each field with the byte 0x01");
});

test("the log explains an engine that kept its store for a new login", async () => {
  const stream = new PassThrough().setEncoding("utf8");
  const { firms } = await fixSession({ log: { level: "info", stream } });
  const mm = await logOn(await newLogin(firms.MM1), "", 7);
  mm.socket.end(mm.encode("35=5|58=MsgSeqNum too low, expecting 3 but received 1"));
  await mm.closed;
  const log = stream.read();
  expect(log).toMatch(/was 7, not 1, .*clear your engine's store/);
  expect(log).toContain("expecting 3 but received 1");
});

test("the log takes so many lines a second, counts those that it left out, and never leaves out an error", () => {
  const clock = vi.spyOn(performance, "now").mockReturnValue(5000);
  onTestFinished(() => clock.mockRestore());
  const lines: unknown[] = [];
  const write = (context, message) => lines.push([message, context.linesLeftOut]);
  const log = limitedLog({ info: write, error: write }, 2);
  for (const message of "abcd") log.info({}, message);
  log.error({}, "error");
  clock.mockReturnValue(5999);
  log.info({}, "e");
  clock.mockReturnValue(6000);
  for (const message of "fgh") log.info({}, message);
  expect(lines.join(" ")).toBe("a, b, error, f,3 g,");
});

test("a firm that sends everything and closes its side at once still gets every report", async () => {
  const { firms } = await fixSession();
  const client = await connectFix(await newLogin(firms.MM1));
  client.sendLogon();
  client.send(...orders(600));
  client.socket.end();
  expectMessages(await client.untilClosed(), "35=A", ...orders(600).map((_, index) => `11=${index}|150=0`));
});

test("a garbled message uses no number, one byte at a time is fine, and past 8 KiB the connection closes", async () => {
  const { fix, firms } = await fixSession();
  const mm = await fix("MM1");
  const sound = mm.encode(order());
  mm.socket.write(sound.replace("44=1.05", "44=1.06") + sound.replace(`${SOH}9=`, `${SOH}9=1`));
  for (const byte of sound) await new Promise((resolve) => mm.socket.write(byte, () => setImmediate(resolve)));
  await mm.expect(undefined, "150=0|44=1.05");
  mm.send(order("11=o2"), `35=5|58=${"x".repeat(8192)}`, order("11=o3"));
  expectMessages(await mm.untilClosed(), "11=o2");
  expect(await firms.MM1.all("/v1/orders")).toHaveLength(2);
});

test("silence gets a Test Request, and then a Logout", async () => {
  const mm = await (await fixSession()).fix("MM1", "108=1");
  const messages = (await mm.untilClosed()).filter((message) => message[35] !== "0");
  expectMessages(messages, "35=1", "35=5|1409=4|789=2");
});

test("a Heartbeat for a Test Request counts, though the server was held up and had not read it", async () => {
  const { fix } = await fixSession();
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  const mm = await fix("MM1", "108=1");
  clock.mockReturnValue(1000);
  const request = (await mm.until((message) => message[35] === "1")).at(-1)!;
  // Wait until the sockets have been read, so that the server's timers run next.
  await new Promise(setImmediate);
  mm.send(`35=0|112=${request[112]}`);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1050);
  clock.mockReturnValue(2000);
  await mm.exchange();
});

test("what is over the rate limit waits in order, and its reports say so", async () => {
  const mm = await (await fixSession({ rateLimit: 50 })).fix("MM1");
  const reports = await mm.exchange(...orders(30));
  expect(reports.map((report) => report[11])).toEqual(orders(30).map((_, index) => String(index)));
  expect(reports.map((report) => report[20005]).join("")).toMatch(/^0{4,25}1+$/);
});

test("too many Rejects close the connection and refuse the login for a while, which then counts afresh", async () => {
  for (const refusedAfterRejectsMs of [60_000, 0]) {
    const first = await (await fixSession({ fixLimits: { refusedAfterRejectsMs } })).fix("MM1");
    await first.exchange(...Array(60).fill("35=Z"));
    await first.logOut();
    const second = await logOn(first.credentials, "", first.seq);
    second.send(...Array(40).fill("35=Z"));
    expectMessages(await second.untilClosed(), ...Array(40).fill("35=3"));
    const third = await connectFix(first.credentials, second.seq);
    third.sendLogon();
    if (refusedAfterRejectsMs > 0) expect(await third.untilClosed()).toEqual([]);
    else expect(await third.exchange(...Array(99).fill("35=Z"))).toHaveLength(100);
  }
});

test("the count of Rejects starts again at midnight UTC, and the hundredth refuses the login for 60 s", async () => {
  const first = await (await fixSession()).fix("MM1");
  const midnight = Date.UTC(2027, 0, 5);
  const clock = vi.spyOn(Date, "now").mockReturnValue(midnight - 1);
  onTestFinished(() => clock.mockRestore());
  await first.exchange(...Array(99).fill("35=Z"));
  clock.mockReturnValue(midnight);
  await first.exchange(...Array(99).fill("35=Z"));
  first.send("35=Z");
  expectMessages(await first.untilClosed(), "35=3");

  clock.mockReturnValue(midnight + 59_999);
  const early = await connectFix(first.credentials, first.seq);
  early.sendLogon();
  expect(await early.next()).toBeUndefined();
  clock.mockReturnValue(midnight + 60_000);
  await logOn(first.credentials, "", first.seq);
});

test("a firm that never reads is closed, and delays no one; one that reads late misses nothing", async () => {
  const { fix, firms } = await fixSession({ fixLimits: { stalledReaderMs: 200 } });
  const [deaf, other] = [await fix("MM1", "95=4|96=10T0"), await fix("MM2")];
  const toSend = orders(5000);
  while (toSend.length > 0) await deaf.exchange(...toSend.splice(0, 100));
  deaf.socket.pause();
  // Over 20 MB, which is more than a socket's buffers hold.
  deaf.send(...Array(15).fill("35=2|7=1|16=0"));
  await other.expect(order(), "150=0");
  await awayAgain(firms.MM1);
  expect((await firms.MM1.get("/v1/orders?status=open")).body.items).toEqual([]);

  const patient = await fixSession({ fixLimits: { stalledReaderMs: 600_000 } });
  const late = await patient.fix("MM1");
  late.socket.pause();
  late.send(...orders(3000), ...Array(8).fill("35=2|7=2|16=0"), "35=F|115=ABCD|11=all|37=0|20027=3|20026=ABCD");
  await expect.poll(async () => (await loginsOf(patient.firms.MM1))[0].nextOutboundSeq, { timeout: 60_000 }).toBe(6003);
  late.socket.resume();
  const numbers = (await late.exchange()).map((message) => Number(message[34]));
  const run = (from, count) => Array.from({ length: count }, (_, index) => from + index);
  expect(numbers).toEqual([...Array(9).fill(run(2, 3000)).flat(), ...run(3002, 3001)]);
});

test("idle connections cannot shut a firm out, and the number of connections is bounded", async () => {
  const { firms } = await fixSession({ fixLimits: { connectionsAwaitingLogon: 2, connections: 3 } });
  const logins = [await newLogin(firms.MM1), await newLogin(firms.MM1)];
  const [oldest] = [await connectFix(logins[0]), await connectFix(logins[0])];
  const firm = await logOn(logins[0]);
  await oldest.closed;
  await logOn(logins[1]);
  const tooMany = await connectFix(logins[1]);
  expect(await tooMany.untilClosed()).toEqual([]);
  await firm.expect(order(), "150=0");
});

test("a rush of connections from a firm's own address does not close its Logon, which waits for its password", async () => {
  const { server, firms } = await fixSession({ fixLimits: { connectionsAwaitingLogon: 4 } });
  const logins = [await newLogin(firms.MM1), await newLogin(firms.MM2)];
  const findLogin = server.gateway.findLogin.bind(server.gateway);
  vi.spyOn(server.gateway, "findLogin")
    .mockImplementationOnce(findLogin)
    .mockImplementationOnce((name) => {
      for (let count = 0; count < 20; count++) void connectFix(logins[0]);
      return findLogin(name);
    });
  await Promise.all(logins.map((login) => logOn(login)));
});

test("a session with a FIX connection stays in memory, and one without comes back for a Logon", async () => {
  const { server, fix } = await fixSession();
  const sweep = () => {
    for (const _ of [1, 2]) server.registry.evictIdle();
    return server.registry.sessionsInMemory.length;
  };
  const first = await fix("MM1");
  await first.exchange(order());
  expect(sweep()).toBe(1);
  await first.logOut();
  await expect.poll(sweep).toBe(0);
  await (await logOn(first.credentials, "", first.seq)).expect(order(), "58=R011: ClOrdID(11) is in use");
});

test("a certification sees each FIX command after its commit, and can lose its report", async () => {
  const { server, fix, firms } = await fixSession();
  await firms.BROKER.post("/v1/auctions", pair());
  const mm = await fix("MM1");
  const seen: unknown[] = [];
  const observe = ({ head, outcome }) => {
    seen.push([head.operation, head.target, outcome.status, server.registry.sessionsInMemory[0].unstored]);
    return "lose";
  };
  const watching = vi
    .spyOn(server.certifier, "runOf")
    .mockReturnValue({ arrived() {}, intercept() {}, observe } as any);
  mm.send(gtx());
  expect(await mm.untilClosed()).toEqual([]);
  expect(seen).toEqual([["respond", "A1", "accepted", undefined]]);
  watching.mockRestore();
  await (await logOn(mm.credentials, "", mm.seq)).expect("35=2|7=2|16=2", "43=Y|11=g1|150=0");
});

test("any bytes at all get a message or a close, with no failure logged, and fills that add up to the positions", async () => {
  const stream = new PassThrough().setEncoding("utf8");
  const { fix, firms, server } = await fixSession({
    log: { level: "error", stream },
    fixLimits: { rejectsPerDay: 1e9 },
  });
  const mm = await fix("MM1");
  const samples = [order(), gtx(), cross(), complexOrder(), complexCross(), cancel(), bulkCancel()];
  samples.push(replace("11=o2|41=o1"), replace("11=o2|41=o1", complexOrder()));
  const fields = [...new Set(samples.join("|").split("|"))].filter((field) => !field.startsWith("35="));
  const values = fc.constantFrom(
    "",
    "0",
    "1",
    "2",
    "3",
    "5",
    "9",
    "-1",
    ".",
    "999999",
    "99999.99",
    "o1",
    "o2",
    "cube",
    "\xff",
  );
  const tags = fc.constantFrom(...fields.map((field) => field.split("=")[0]), "111", "20015", "20041", "9303");
  const change = fc.oneof(
    fc.constantFrom(...fields),
    fc.tuple(tags, values).map((pair) => pair.join("=")),
  );
  const message = fc.tuple(fc.constantFrom(...samples), fc.array(change, { maxLength: 3 }));
  const runs = Number(process.env.CUBE_TEST_RUNS ?? 30);
  const replyTypes = new Set<string>();
  for (const batch of fc.sample(fc.array(message, { minLength: 100, maxLength: 100 }), { seed: 16, numRuns: runs })) {
    const got = await mm.exchange(...batch.map(([sample, changes]) => changed(sample, changes.join("|"))));
    expect(got.length).toBeGreaterThanOrEqual(batch.length);
    for (const reply of got) replyTypes.add(reply[150] ?? `35=${reply[35]}`);
    await ok(firms.MM1.post("/v1/orders/cancel", { all: true }));
  }
  expect([...replyTypes].sort()).toEqual(["0", "1", "2", "35=3", "35=9", "4", "5", "6", "8", "E", "M"]);

  for (const noise of fc.sample(fc.uint8Array({ minLength: 1, maxLength: 20_000, size: "max" }), {
    seed: 16,
    numRuns: runs,
  })) {
    const socket = connect(server.fixAddress!).on("error", () => {});
    onTestFinished(() => void socket.destroy());
    await once(socket.end(noise).resume(), "close");
  }
  await mm.exchange();
  expect(stream.read()).toBeNull();
  const traded = (side) => mm.all.reduce((sum, report) => sum + (report[54] === side ? Number(report[32]) : 0), 0);
  const positions = await firms.MM1.all("/v1/positions");
  const booked = (name) => positions.reduce((sum, position) => sum + position[name], 0);
  expect([traded("1"), traded("2")]).toEqual([booked("bought"), booked("sold")]);
});
