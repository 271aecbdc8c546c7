import { scryptSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { text as readText } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { FIX_LIMITS } from "../../src/fix/limits.js";
import { Passwords } from "../../src/fix/logins/passwords.js";
import { startSandbox } from "../../src/index.js";
import { A, call, callerAt, ok, scratchFolder, testServer, testSession } from "../support/sandbox.js";
import { connectFix, expectMessages, fixSession, logOn, MARKET, newLogin } from "./client.js";
import { bulkCancel, order } from "./messages.js";

const MINE = { senderCompId: "MINE", password: "open sesame" };
const post = (firm, body?) => firm.post("/v1/fix/logins", body);

async function refusedLogon(credentials, changes?: string) {
  const client = await connectFix(credentials);
  client.sendLogon(changes);
  return client.untilClosed();
}

test("a server with no FIX port says which flag it needs, and still has the dictionary", async () => {
  const { url, firms } = await testSession((await testServer()).url);
  expect((await post(firms.MM1)).body).toMatchObject({ status: 409, detail: expect.stringContaining("--fix-port") });
  expect((await call(url, undefined, "GET", "/v1/fix/dictionary.xml")).text).toContain('msgtype="As"');
});

test("startSandbox listens for FIX when it is given a port", async () => {
  const sandbox = await startSandbox({ fixPort: 0 });
  onTestFinished(() => sandbox.close());
  await (await logOn(await sandbox.firms.MM1.createFixLogin())).expect(order(), "150=0");
});

test("a FIX port that is taken stops the start, with the cause", async () => {
  const { port } = (await testServer({ fixPort: 0 })).fixAddress!;
  await expect(testServer({ fixPort: port })).rejects.toThrow(
    `Cannot listen for FIX on 127.0.0.1:${port}: the port is in use.`,
  );
});

test("a login's host is the listener's, or on a server that listens everywhere the one that the caller used", async () => {
  const server = await testServer({ host: "localhost", fixPort: 0, adminKey: "key" });
  const { token } = (await server.gateway.createSession({})).firms[0];
  const hostFor = async (header: string) => {
    const socket = connect(Number(new URL(server.url).port), "127.0.0.1");
    const head = `${header}Authorization: Bearer ${token}\r\nContent-Type: application/json\r\nContent-Length: 2`;
    socket.write(`POST /v1/fix/logins HTTP/1.0\r\n${head}\r\n\r\n{}`);
    return JSON.parse((await readText(socket)).split("\r\n\r\n")[1]).host;
  };
  expect(await hostFor("Host: sandbox.test\r\n")).toBe("127.0.0.1");
  // Only the record changes: the listener stays on loopback.
  Object.assign(server.fixAddress!, { host: "0.0.0.0" });
  expect(await hostFor("Host: sandbox.test:8080\r\n")).toBe("sandbox.test");
  expect(await hostFor("")).toBe("127.0.0.1");
  Object.assign(server.fixAddress!, { host: "::" });
  expect(await hostFor("Host: [2001:db8::1]:8080\r\n")).toBe("2001:db8::1");
});

test("a login is the firm's own: made, listed with its numbers, and deleted", async () => {
  const { server, firms, operator } = await fixSession({ fixLimits: { loginsPerFirm: 2 } });
  expect(await newLogin(firms.MM1, MINE)).toEqual({ ...server.fixAddress, ...MINE, targetCompId: "AMXO" });
  const madeUp = await newLogin(firms.MM1);
  await (await logOn(madeUp)).exchange(order());
  expect((await post(firms.MM1)).body.code).toBe("LIMIT_EXCEEDED");
  expect((await post(firms.MM1, MINE)).status).toBe(201);
  expect((await ok(firms.MM1.get("/v1/fix/logins"))).items).toMatchObject([
    { senderCompId: madeUp.senderCompId, loggedOn: true, nextInboundSeq: 4, nextOutboundSeq: 4, messages: 6 },
    { senderCompId: "MINE", loggedOn: false, nextInboundSeq: 1, nextOutboundSeq: 1, messages: 0 },
  ]);
  expect((await ok(firms.MM2.get("/v1/fix/logins"))).items).toEqual([]);
  const strangers = [
    firms.MM2.delete("/v1/fix/logins/MINE"),
    firms.MM2.get("/v1/fix/logins/MINE/messages"),
    post(operator),
  ];
  expect((await Promise.all(strangers)).map(({ status }) => status)).toEqual([404, 404, 403]);
  expect((await firms.MM1.delete("/v1/fix/logins/MINE")).status).toBe(204);
  expect((await post(firms.MM2, { ...MINE, password: "another" })).status).toBe(201);
});

test.each([
  { senderCompId: "x".repeat(17) },
  { senderCompId: "A\x0156=B" },
  { senderCompId: "" },
  { password: "x".repeat(33) },
  { password: "hunter2\x01" },
])("%j is refused, and no password is quoted", async (body) => {
  const { status, text } = await post((await fixSession()).firms.MM1, body);
  expect([status, text.includes("hunter2")]).toEqual([400, false]);
});

test("the same name and password replace a login in another session, which loses its connection and its day orders", async () => {
  const { server, firms } = await fixSession();
  const credentials = await newLogin(firms.MM1, MINE);
  const old = await logOn(credentials, "95=4|96=10T0");
  await old.exchange(order());
  const next = await testSession(server.url, MARKET);
  expect((await post(next.firms.MM2, { ...MINE, password: "guess" })).body.code).toBe("ALREADY_EXISTS");
  expect((await post(next.firms.MM2, { senderCompId: "MINE" })).body.code).toBe("ALREADY_EXISTS");
  await old.exchange();

  await newLogin(next.firms.MM2, MINE);
  expect(await old.untilClosed()).toEqual([]);
  expect(await firms.MM1.all("/v1/orders")).toMatchObject([{ status: "cancelled" }]);
  expect((await ok(firms.MM1.get("/v1/fix/logins"))).items).toEqual([]);
  await (await logOn(credentials)).expect(order(), "34=2|150=0");
  expect(await next.firms.MM2.all("/v1/orders")).toHaveLength(1);
});

test("a replaced login's orders report to no one, a bulk cancel by MPID still reaches them, and ExecIDs do not repeat", async () => {
  const { server, firms } = await fixSession();
  const [first] = await (await logOn(await newLogin(firms.MM1, MINE))).exchange(order());
  const client = await logOn(await newLogin(firms.MM1, MINE));
  await ok(firms.MM2.post("/v1/orders", { instrument: A, side: "sell", quantity: 1, price: "1.05" }));
  const [second] = await client.expect(order("44=1.01"), "34=2|11=o1|37=2|150=0");
  expect(second[17]).not.toBe(first[17]);
  await client.expect(bulkCancel(), "37=2|150=4", "37=0");
  expect(await firms.MM1.all("/v1/orders?status=open")).toEqual([]);
  const { db } = server.registry.services.store;
  const count = (table) => db.prepare(`SELECT count(DISTINCT ${table[1]}) FROM ${table[0]}`).pluck().get();
  await expect
    .poll(() =>
      [
        ["fix_logins", "key"],
        ["fix_messages", "key >> 32"],
      ].map(count),
    )
    .toEqual([1, 1]);
});

test("a deleted session closes its connections, frees its names, and leaves no rows", async () => {
  const { server, firms, operator } = await fixSession();
  const client = await logOn(await newLogin(firms.MM1, MINE));
  await operator.delete("/v1/session");
  await client.closed;
  const rows = server.registry.services.store.db.prepare(
    "SELECT key FROM fix_logins UNION ALL SELECT key FROM fix_messages",
  );
  await expect.poll(() => rows.all()).toEqual([]);
  expect((await post((await testSession(server.url)).firms.MM1, { ...MINE, password: "new" })).status).toBe(201);
});

test("a running certification's login cannot be replaced", async () => {
  const { server, url, firms } = await fixSession();
  const certified = callerAt(url, (await server.certifier.create({ seed: 1 }, "manual")).token);
  await newLogin(certified, MINE);
  await certified.stream();
  expect((await post(firms.MM1, MINE)).body).toMatchObject({ status: 409, code: "NOT_EXPECTED" });
  await ok(certified.post("/v1/certification/stop", { reason: "interrupted" }));
  expect((await post(firms.MM1, MINE)).status).toBe(201);
});

test("two firms that ask for one name at once: one gets it", async () => {
  const { firms } = await fixSession();
  const replies = await Promise.all(["MM1", "MM2"].map((firm) => post(firms[firm], { ...MINE, password: firm })));
  expect(replies.map(({ status }) => status).sort()).toEqual([201, 409]);
});

test("a Logon never trades for a firm that lost the login while the password was checked", async () => {
  const { firms } = await fixSession();
  const credentials = await newLogin(firms.MM1, MINE);
  const checking = vi.spyOn(Passwords.prototype, "matches").mockImplementationOnce(async () => {
    await newLogin(firms.MM2, MINE);
    return true;
  });
  onTestFinished(() => checking.mockRestore());
  await (await logOn(credentials)).expect(order(), "150=0");
  expect(await firms.MM1.all("/v1/orders")).toEqual([]);
  expect(await firms.MM2.all("/v1/orders")).toHaveLength(1);
});

test("nor for one that lost it while the Logon waited for its turn", async () => {
  const { server, firms } = await fixSession();
  const credentials = await newLogin(firms.MM1, MINE);
  vi.spyOn(server.gateway, "awaitTurn").mockImplementationOnce(async (caller, proceed) => {
    await newLogin(firms.MM2, MINE);
    server.gateway.awaitTurn(caller, proceed);
  });
  const client = await connectFix(credentials);
  client.sendLogon();
  expect(await client.next()).toBeUndefined();
});

test("a refused Logon gets a Logout numbered 1, which does not say what was wrong with the credentials", async () => {
  const { firms } = await fixSession();
  const credentials = await newLogin(firms.MM1, MINE);
  await (await logOn(credentials)).logOut();
  const wrong = "58=Check 49, 553 and 554: no such login";
  for (const [changes, text] of [
    ["554=guess", wrong],
    ["553=OTHER", wrong],
    ["49=OTHER|553=OTHER", wrong],
    ["141=Y", "58=141=Y is refused: set ResetOnLogon=N"],
    ["108=61", "58=HeartBtInt(108) takes 1 to 60"],
    ["56=ARCO", "58=Set TargetCompID(56) to AMXO"],
    ["554=", "58=Add Password(554)"],
    ["96=10T0", "58=Add RawDataLength(95)"],
    ["95=4|96=30T0", "58=RawData(96) takes 4 settings, as 00T0"],
  ])
    expectMessages(await refusedLogon(credentials, changes), `35=5|34=1|1409=5|789=1|${text}`);
  expectMessages((await logOn(credentials, "", 3)).all, "35=A|34=3|789=4");
});

test("wrong guesses get 429 in the end, and never block the right password", async () => {
  const { firms } = await fixSession({ fixLimits: { wrongPasswords: 2 } });
  const credentials = await newLogin(firms.MM1, MINE);
  const guess = async () => (await post(firms.MM2, { ...MINE, password: "guess" })).status;
  await refusedLogon(credentials, "554=guess");
  expect([await guess(), await guess()]).toEqual([409, 429]);
  await logOn(credentials);
  expect((await post(firms.MM1, MINE)).status).toBe(201);
});

const FIRM = { address: "firm", session: 1, firm: "MM1", login: "MINE" };

test.each([
  ["guesses at its login from another address", () => ({ address: "flood" })],
  ["another address, with a new session each time", (index) => ({ address: "flood", session: index })],
  ["its own address, with a new firm of another session each time", (index) => ({ session: 2, firm: `F${index}` })],
  ["a rival in its session, with a new login each time", (index) => ({ firm: "MM2", login: `L${index}` })],
])("a firm's password is checked at once, though the queue is kept full by %s", async (_, flooder) => {
  const passwords = new Passwords({ ...FIX_LIMITS, waitingPasswordChecks: 4 });
  // A hash carries its own cost, and this one has the least.
  const hash = `scrypt:2:00:${scryptSync("right", Buffer.of(0), 32, { N: 2 }).toString("hex")}`;
  const done: unknown[] = [];
  const check = (requester, password) =>
    passwords.matches({ ...FIRM, ...requester }, password, hash).then(
      (isRight) => done.push(isRight),
      ({ code }) => done.push(code),
    );
  const flood = (from) => Array.from({ length: 10 }, (_, index) => check(flooder(from + index), "guess"));
  await Promise.all([...flood(0), check({}, "right"), ...flood(10)]);
  // One of the flood's jobs was running, and another was next in the rotation.
  expect(done).toEqual([...Array(16).fill("RATE_LIMITED"), false, false, true, false, false]);
});

test("a stop turns away the passwords that are still waiting, and the one being checked", async () => {
  const { server, firms } = await fixSession();
  const hashing = vi.spyOn(Passwords.prototype, "hash");
  onTestFinished(() => hashing.mockRestore());
  await newLogin(firms.MM1);
  const passwords = hashing.mock.contexts[0] as Passwords;
  const outcome = () => passwords.hash(FIRM, "any").catch(({ status }) => status);
  // Far more work than a stop waits for.
  const outcomes = Array.from({ length: 500 }, outcome);
  await server.close();
  expect(await Promise.all([outcomes[499], outcome()])).toEqual([503, 503]);
  const settled = await Promise.race([Promise.all(outcomes), new Promise(setImmediate)]);
  expect(settled).toHaveLength(500);
});

test("messages are listed with their tags named, mistakes are explained there and in the log, and the password is nowhere", async () => {
  const stream = new PassThrough().setEncoding("utf8");
  const db = join(scratchFolder(), "fix.db");
  const { server, firms } = await fixSession({ db, log: { level: "info", stream } });
  const credentials = await newLogin(firms.MM1, MINE);
  await refusedLogon(credentials, `554=${MINE.password}!`);
  const client = await logOn(credentials);
  client.socket.write(client.encode(`35=0|554=${MINE.password}`).replace("35=0", "35=1"));
  client.seq -= 1;
  await client.exchange(order("201=0|202=51.75|44=1.01"), order(`21=\n<b>\xe9|554=${MINE.password}`));

  const messages = await firms.MM1.all("/v1/fix/logins/MINE/messages", 3);
  expect(messages.map(({ number, direction, fields }) => `${number} ${direction} ${fields[2].meaning}`)).toEqual([
    ...["1 inbound Logon", "2 outbound Logon", "3 inbound NewOrderSingle", "4 outbound ExecutionReport"],
    ...["5 inbound NewOrderSingle", "6 outbound Reject", "7 inbound TestRequest", "8 outbound Heartbeat"],
  ]);
  expect(messages[0].fields).toContainEqual({ tag: 554, name: "Password", value: "***", meaning: null });
  expect(messages[3].fields).toContainEqual({ tag: 150, name: "ExecType", value: "8", meaning: "Rejected" });
  expect(messages[4].fields).toContainEqual({ tag: 21, name: null, value: "?<b>?", meaning: null });
  expect(messages[3].note).toContain("1.01 is not a multiple of 0.05");
  await server.close();
  const log = stream.read();
  for (const said of [
    messages[3].note.slice(0, 30),
    messages[5].note,
    "its CheckSum(10) must be",
    "Password(554) its password",
  ])
    expect(log).toContain(said);
  expect(log + readFileSync(db, "latin1")).not.toContain(MINE.password);
});
