// A real QuickFIX engine, with the manual's settings, which validates every message against our dictionary.
// Needs g++ and Debian's libquickfix-dev.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { expectMessages, fixSession, newLogin } from "../fix/client.js";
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
import { ROOT, run } from "../support/programs.js";
import { call, scratchFolder } from "../support/sandbox.js";

/** A TCP proxy to the server that can be cut. While it is down, it closes each new connection. */
async function line(port: number) {
  const sockets = new Set<Socket>();
  let isUp = true;
  const server = createServer((near) => {
    if (!isUp) return near.destroy();
    const far = connect(port, "127.0.0.1");
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}));
    near.pipe(far).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const cut = () => {
    isUp = false;
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    cut();
    server.close();
  });
  const mend = () => {
    isUp = true;
  };
  return { port: (server.address() as any).port, cut, mend };
}

async function startQuickFix(url: string, port: number, password: string) {
  const folder = scratchFolder();
  await run(
    "g++",
    ["-std=c++14", "-w", `${ROOT}test/quickfix/client.cpp`, "-o", "client", "-lquickfix", "-lpthread"],
    folder,
  );
  writeFileSync(join(folder, "dictionary.xml"), (await call(url, undefined, "GET", "/v1/fix/dictionary.xml")).text);
  const settings = /```ini\n(.*?)```/s.exec(readFileSync(`${ROOT}docs/fix.md`, "utf8"))![1];
  writeFileSync(join(folder, "settings.ini"), settings.replace("Port=9878", `Port=${port}`));
  const child = spawn("./client", ["settings.ini", password], { cwd: folder, stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const printed: { what: string; message: Record<number, string> }[] = [];
  createInterface(child.stdout).on("line", (text) => {
    const [, what, fields] = /^(\w+) (.*)/.exec(text)!;
    printed.push({ what, message: Object.fromEntries(fields.split("|").map((field) => field.split(/=(.*)/))) });
  });
  const all = (what: string) => printed.filter((one) => one.what === what).map(({ message }) => message);
  const waitFor = (what: string, count: number) =>
    expect.poll(() => all(what).length, { timeout: 30_000, interval: 10 }).toBeGreaterThanOrEqual(count);
  let taken = 0;
  const expectReports = async (...patterns: string[]) => {
    await waitFor("report", taken + patterns.length);
    expectMessages(all("report").slice(taken, taken + patterns.length), ...patterns);
    taken += patterns.length;
  };
  return {
    child,
    all,
    waitFor,
    expectReports,
    send: (message: string) => child.stdin.write(`${message}\n`),
    taken: () => taken,
  };
}

const thrice = (pattern: string) => [3, 2, 2].map((kind) => `${pattern}|442=${kind}`);
const twice = (pattern: string) => [1, 2].map((leg) => `${pattern}|654=${leg}`);

test("QuickFIX trades, loses its connection, and recovers its fills", async () => {
  const { url, firms, advance } = await fixSession();
  const login = await newLogin(firms.MM1, { senderCompId: "MYFIRM" });
  const { port, cut, mend } = await line(login.port);
  const { child, all, waitFor, expectReports, send, taken } = await startQuickFix(url, port, login.password);
  const exchange = (message: string, ...patterns: string[]) => {
    send(message);
    return expectReports(...patterns);
  };
  await waitFor("loggedOn", 1);

  await exchange(cross("", "1=cust", "20015=40|20014=GIVE"), "11=cube|150=0", "11=contra|150=0");
  await exchange(
    complexCross("548=x2").replaceAll("|11=", "|11=x"),
    ...thrice("11=xcube|150=0"),
    ...thrice("11=xcontra|150=0"),
  );
  await exchange(gtx("20041=1|116=DESK|128=DIRE|7928=0|439=12"), "11=g1|150=0|57=MM|7928=T");
  await exchange(replace("11=g2|41=g1|38=100|44=1.14", gtx()), "11=g2|150=E", "11=g2|150=5");
  await exchange(gtx("11=g3"), "11=g3|150=0");
  await exchange(cancel("41=g3|54=2"), "11=c1|150=6", "11=c1|150=4");
  const complexGtx = complexOrder("11=g4|38=100|44=-0.61|59=5|204=3|50=MM", SELL_SPREAD);
  await exchange(complexGtx, ...thrice("11=g4|150=0"));
  await exchange(replace("11=g5|41=g4|44=-0.60", complexGtx), ...thrice("150=E"), ...thrice("150=5"));
  await exchange(order("59=1"), "150=8");
  await exchange(cancel("41=none"), "35=9");
  await exchange(bulkCancel(), "11=b1|37=0");
  send(order("44="));
  await expect.poll(() => all("session").at(-1), { timeout: 30_000 }).toMatchObject({ 35: "3", 371: "44" });

  cut();
  await waitFor("loggedOut", 1);
  // QuickFIX numbers and stores this order, and sends it when the exchange asks for a resend.
  send(complexOrder("11=queued"));
  await advance(600);
  mend();
  await expectReports(
    "43=Y|11=cube|150=2|32=100|31=1.14",
    "43=Y|11=g2|150=2|32=100|31=1.14",
    "43=Y|11=contra|150=4",
    ...twice("43=Y|11=xcube|150=2|32=100"),
    ...twice("43=Y|11=g5|150=2|32=100"),
    ...thrice("43=Y|11=xcontra|150=4"),
    ...thrice("11=queued|150=0"),
  );

  child.stdin.end();
  expect((await once(child, "close"))[0]).toBe(0);
  expect(all("session").at(-1)).toMatchObject({ 35: "5", 1409: "0" });
  expect(all("report")).toHaveLength(taken());
  expect(all("invalid")).toEqual([]);
  expect(all("sent").filter((message) => message[35] === "3")).toEqual([]);
  expect(all("session").filter((message) => message[35] === "3")).toHaveLength(1);
  expect(await firms.MM1.all("/v1/orders?clientOrderId=queued")).toHaveLength(1);
});
