// Certification over FIX and the feed: sound programs pass, and each flawed one fails the check that is meant for it.
import { describe, expect, test } from "vitest";
import { indexed } from "../../src/certification/grading/finding.js";
import { htmlReport } from "../../src/certification/reports/html.js";
import { terminalReport } from "../../src/certification/reports/terminal.js";
import { chainOf } from "../chains/support.js";
import { changed } from "../fix/messages.js";
import { A, call, ok, quote, testServer } from "../support/sandbox.js";
import { broker, responder, type Ways } from "./pillar-programs.js";
import { certifyOverPillar } from "./pillar-virtual.js";

const FAULTS = ["outage", "lostAnswer", "gap", "testRequest", "lineLoss"];
const CHAIN = Buffer.from(chainOf(120, (index) => [3 + 9 * index, 5 + 9 * index + (index % 7)])).toString("base64");
const play = (only: string[], ways: Ways = {}, more = {}) => certifyOverPillar({ only, ...more }, responder(ways));
const ids = (list: { id: string }[]) => list.map(({ id }) => id);

describe("a sound program passes", () => {
  test("responder, which plays the FIX faults in place of those of HTTP", async () => {
    const { report, history, received } = await certifyOverPillar({}, responder());
    expect([report.verdict, report.wires]).toEqual(["pass", "pillar"]);
    expect(report.checks.filter(({ result }) => result !== "pass")).toEqual([]);
    expect(ids(report.scenarios).slice(-5)).toEqual(FAULTS);
    const checks = ids(report.checks);
    expect(checks).toEqual(
      expect.arrayContaining(["reconnects", "recovers", "heartbeats", "bothLines", "noDuplicate"]),
    );
    expect(checks.filter((id) => ["positions", "backsOff", "noStaleResponse", "silence"].includes(id))).toEqual([]);

    const auctions = Object.values(history.auctions);
    expect(auctions[0]!.at - history.pillar!.dayStartedAt!).toBeGreaterThanOrEqual(1_000_000);
    expect(received.filter((message) => message[35] === "5")).toEqual([received.at(-1)]);
    // The outage's order is acknowledged on the old connection, and its fill comes by resend.
    const reportsOf = (scenario: string) =>
      received
        .filter((message) => message[11] === `r${auctions.find((one) => one.scenario === scenario)!.id.slice(1)}`)
        .map((message) => `${message[150]}${message[43] ? " resent" : ""}`);
    expect(reportsOf("outage").slice(0, 2)).toEqual(["0", "1 resent"]);
    expect([reportsOf("lostAnswer")[0], reportsOf("gap")[0]]).toEqual(["0 resent", "0 resent"]);
    expect(terminalReport(report)).toMatch(/Wires +FIX and the binary feed/);
  });

  test.each([
    ["complex-responder", { only: ["prices", "earlyEnds", ...FAULTS] }, undefined],
    ["market-maker", { only: ["traps", "tight", ...FAULTS], chain: CHAIN, window: { min: 100, max: 100 } }, 2],
    ["complex-market-maker", { only: ["traps", "earlyEnds", ...FAULTS], rounds: 2 }, 2],
  ])("%s, with five or more due RFRs lost on each line", async (suite, options, minEdge) => {
    const { report, history } = await certifyOverPillar({ suite, ...options }, responder(minEdge ? { minEdge } : {}));
    expect(report.verdict, report.summary).toBe("pass");
    const { reasons, rfrs } = indexed(history);
    for (const line of ["A", "B"]) {
      const due = rfrs.filter(({ id, droppedFrom }) => droppedFrom === line && reasons.get(id) === "due");
      expect(due.length).toBeGreaterThanOrEqual(5);
    }
  });

  test("initiator, with its pairs by FIX and its positions from its reports", async () => {
    const { report } = await certifyOverPillar({ suite: "initiator" }, broker());
    expect(report.checks.filter(({ result }) => result !== "pass")).toEqual([]);
    expect(ids(report.checks)).toEqual(expect.arrayContaining(["submits", "positions", "recovers", "heartbeats"]));
    expect(ids(report.scenarios).slice(-4)).toEqual(FAULTS.slice(0, 4));
  });

  test.each<[string, Ways]>([
    ["is back at the last moment", { reconnectMs: 6500 }],
    ["asks at the last moment", { asks: (first) => [[2000, first, 0]] }],
    ["answers the Test Request at the last moment", { heartbeat: (id) => [2000, `35=0|112=${id}`] }],
    [
      "asks for one message at a time",
      { asks: (first, last) => Array.from({ length: last - first + 1 }, (_, by) => [0, last - by, last - by]) },
    ],
    ["has cancel on disconnect", { cancelOnDisconnect: 2 }],
    ["resends its order under its old number", { resendsAsPossDup: true }],
  ])("one that %s", async (_, ways) => {
    const { report } = await play(FAULTS.slice(0, 4), ways);
    expect(report.verdict, report.summary).toBe("pass");
  });

  test("one that is back within the auction, and cancels what it is not sure of", async () => {
    const retries = () => ["35=F|115=ABCD|11=all|37=0|20027=3|20026=ABCD"];
    const { report, received } = await play(["lostAnswer"], { reconnectMs: 100, retries, changes: () => "204=1|50=" });
    expect(received.map((message) => message[58]?.slice(0, 4))).toContain("R111");
    expect(report.verdict, report.summary).toBe("pass");
  });

  test("one that replaces in time what cancel on disconnect took", async () => {
    const ways = { cancelOnDisconnect: 2, reconnectMs: 100, retries: (order: string) => [order] };
    const { report } = await play(["lostAnswer"], ways);
    expect(report.verdict, report.summary).toBe("pass");
  });

  test("one whose responses come after an early end, and get R308", async () => {
    const { report, received } = await play(["earlyEnds"], { delayMs: 80 });
    expect(received.filter((message) => message[58]?.startsWith("R308"))).toHaveLength(6);
    expect(report.verdict, report.summary).toBe("pass");
  });
});

describe("a flawed program fails", () => {
  const newId = (order: string) => [changed(order, "11=again")];
  test.each<[string, string[], Ways, string[], RegExp]>([
    ["back 1 ms late", ["outage"], { reconnectMs: 6501 }, ["reconnects"], /on 5001\.0 ms after it could have/],
    ["late after a lost report", ["lostAnswer"], { reconnectMs: 6501 }, ["reconnects"], /It had 6\.5 s/],
    [
      "that resets its numbers",
      ["outage"],
      { resetsNumbers: true, reconnectMs: 2000 },
      ["wellFormed", "reconnects"],
      /34\) too low/,
    ],
    ["that never answers our Resend Request", ["outage"], { fillsGaps: false }, ["reconnects"], /34\) was ahead/],
    ["that hears no feed", ["gap"], { lines: "" }, ["answers"], /Bind the feed's addresses before the Logon/],
    ["that leaves before the end", ["earlyEnds"], { leavesAtMs: 2000 }, ["reconnects"], /not logged on at the end/],
    ["that never asks in a gap", ["gap"], { asks: () => [] }, ["recovers"], /missed message 2, and never asked/],
    ["that never asks after an outage", ["outage"], { asks: () => [] }, ["recovers"], /missed messages 3 to 4/],
    ["that never asks for a lost report", ["lostAnswer"], { asks: () => [] }, ["recovers"], /messages 2 to 4/],
    ["that asks for a part", ["outage"], { asks: (first) => [[0, first, first]] }, ["recovers"], /for 1 of them/],
    ["that asks 1 ms late", ["gap", "lineLoss"], { asks: (first) => [[2001, first, 0]] }, ["recovers"], /2001\.0 ms/],
    ["that ignores a Test Request", ["testRequest"], { heartbeat: () => undefined }, ["heartbeats"], /No Heartbeat/],
    ["with no 112", ["testRequest"], { heartbeat: () => [0, "35=0"] }, ["heartbeats"], /No Heartbeat/],
    ["with another 112", ["testRequest"], { heartbeat: () => [0, "35=0|112=X"] }, ["heartbeats"], /No Heartbeat/],
    [
      "that answers it 1 ms late",
      ["testRequest", "lineLoss"],
      { heartbeat: (id) => [2001, `35=0|112=${id}`] },
      ["heartbeats"],
      /came after 2001\.0 ms/,
    ],
    ["that reads only line A", ["lineLoss"], { lines: "A" }, ["bothLines"], /^6 of 12 .* lost on line A/],
    ["that reads only line B", ["lineLoss"], { lines: "B" }, ["bothLines"], /^6 of 12 .* lost on line B/],
    ["that sends again, too late", ["lostAnswer"], { retries: newId, reconnectMs: 900 }, ["noDuplicate"], /"again"/],
    [
      "that sends again, too late, what cancel on disconnect took",
      ["lostAnswer"],
      { retries: newId, reconnectMs: 1000, cancelOnDisconnect: 2 },
      ["noDuplicate"],
      /"again"/,
    ],
    [
      "that sends again under the same 11, too late",
      ["lostAnswer"],
      { retries: (order) => [order], reconnectMs: 900 },
      ["noDuplicate"],
      /as "r1"/,
    ],
    [
      "that sends again with no 20041, too late",
      ["lostAnswer"],
      { retries: newId, reconnectMs: 900, changes: () => "20041=" },
      ["noDuplicate"],
      /"again"/,
    ],
    [
      "that sends again under the same 11, marked as a possible duplicate",
      ["lostAnswer"],
      { retries: (order) => [`${order}|43=Y`], reconnectMs: 100 },
      ["wellFormed", "noDuplicate"],
      /R011/,
    ],
    [
      "that is late, with no 20041",
      ["lineLoss"],
      { delayMs: 800, changes: () => "20041=" },
      ["inTime"],
      /came after 800\.0 ms/,
    ],
  ])("%s", async (_, only, ways, expected, detail) => {
    const { failed, check } = await play(only, ways);
    expect(failed).toEqual(expected);
    expect(check(expected[0]!).detail).toMatch(detail);
  });

  test.each([
    ["77=", /Reject \(35=3\).*OpenClose\(77\)/],
    ["44=1.005", /R016/],
    ["202=9999", /R020/],
    ["111=5", /R098/],
    ["20041=9999", /R328/],
  ])("wellFormed, with %s, and shows the message and its rejection", async (changes, detail) => {
    const { failed, check } = await play(["lineLoss"], { changes: (auction) => (auction === 3 ? changes : "") });
    expect(failed).toContain("wellFormed");
    // With a wrong 20041, nothing shows which RFR it had seen.
    expect(failed.includes("bothLines")).toBe(changes === "20041=9999");
    const { failures, evidence } = check("wellFormed");
    expect([failures, evidence[0]!.summary]).toEqual([1, expect.stringMatching(detail)]);
    expect(evidence[0]!.timeline.filter(({ kind }) => kind === "fix").map(({ text }) => text)).toEqual([
      expect.stringMatching(/^From the firm: .*\(35=D\).*ClOrdID\(11\)=r3 /),
      expect.stringMatching(/^To the firm: .*\(35=[38]\)/),
    ]);
  });

  test("answers, where no response is well formed, does not blame the feed", async () => {
    const { check } = await play(["testRequest"], { changes: () => "20041=9999" });
    const { result, detail } = check("answers");
    expect([result, detail]).toEqual(["fail", expect.stringMatching(/first mend what the check wellFormed names\.$/)]);
  });

  test("wellFormed, with legs that are no strategy", async () => {
    const ways = { changes: () => "623=97" };
    const { check } = await play(["testRequest"], ways, { suite: "complex-responder" });
    expect([check("wellFormed").result, check("wellFormed").detail]).toEqual([
      "fail",
      expect.stringMatching(/R23[56]/),
    ]);
  });

  test("answers, where each response is refused for something that wellFormed allows", async () => {
    const { failed, check } = await play(["lineLoss"], { changes: () => "654=2" }, { suite: "complex-responder" });
    expect([failed, check("answers").detail]).toEqual([["answers"], expect.stringMatching(/refused with R126/)]);
  });

  test("a broker that sends its pairs over REST", async () => {
    const { failed, check } = await certifyOverPillar(
      { suite: "initiator", only: ["sizes"] },
      broker({ overRest: true }),
    );
    expect(failed).toEqual(["submits", "wellFormed"]);
    expect(check("wellFormed").detail).toMatch(/Send orders, pairs and cancels by FIX/);
  });

  test("a broker that sends a pair again, which only the FIX door sees", async () => {
    const ways = { retries: (order: string) => [order], reconnectMs: 100 };
    const { failed } = await certifyOverPillar({ suite: "initiator", only: ["lostAnswer"] }, broker(ways));
    expect(failed).toEqual(["noDuplicate"]);
  });

  test.each([
    ["after its auction's end", { afterMs: 1000, tags: "" }],
    ["under another MPID", { afterMs: 50, tags: "115=WXYZ" }],
  ])("a broker that cancels its Contra Order %s, which only the FIX door sees", async (_, cancels) => {
    const { failed } = await certifyOverPillar(
      { suite: "initiator", only: ["lostAnswer", "gap"] },
      broker({ cancels }),
    );
    expect(failed).toEqual(["noCancel"]);
  });

  test("a broker that never asks for the fills of an outage", async () => {
    const { failed } = await certifyOverPillar({ suite: "initiator", only: ["outage"] }, broker({ asks: () => [] }));
    expect(failed).toEqual(["recovers", "positions"]);
  });
});

test("a failure's timeline has the FIX messages, with their tags named and the password hidden", async () => {
  const { report, history, login, check } = await play(["outage"], { asks: () => [] });
  const texts = check("recovers").evidence[0]!.timeline.map(({ text }) => text);
  expect(texts).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^From the firm: .*\(35=D\).*AuctionID\(20041\)=1 /),
      "The connection is dropped, with no Logout",
      expect.stringMatching(/^From the firm: Logon \(35=A\).*Password\(554\)=\*\*\*/),
      "The firm can see that it lacks messages 3 to 4",
    ]),
  );
  expect(htmlReport(report)).toMatch(/Password\(554\)=\*\*\*.*never met the real exchange/s);
  expect(JSON.stringify([report, history])).not.toContain(login.password);
});

test("a program that rejects its reports cannot pass, and a report says if auctions were read by REST", async () => {
  const { report, skipped } = await certifyOverPillar({ only: ["testRequest"] }, (wires) => {
    responder({ rejectsReports: true })(wires);
    wires.sleep(1200).then(() => wires.call("GET", "/v1/auctions"));
  });
  expect(report.notCovered!.join(" ")).toMatch(/read them over REST/);
  expect([report.verdict, skipped]).toEqual(["inconclusive", ["wellFormed"]]);
});

test("a stored run over FIX is graded again to the same report", async () => {
  const { certifier, report, check } = await play(["gap", "lineLoss"], { asks: () => [], lines: "A" });
  expect(check("answers").detail).toBe("All 7 due RFRs got a response. That leaves out 6 that bothLines counts.");
  expect(await certifier.regrade(report.id, {})).toEqual(report);
});

describe("a scenario file", () => {
  const auction = { instrument: A, side: "buy", quantity: 10, price: "1.30", contra: { guarantee: "autoMatch" } };
  const series = [{ symbol: A, awayQuote: quote("1.25", "1.45"), quote: quote("0.80", "1.50") }];
  const fileOf = (...steps: object[]) => ({
    suite: "market-maker",
    series,
    scenarios: steps.map((step, index) => ({ id: `s${index}`, steps: [{ auction, ...step }] })),
  });

  // The NBBO's mid is 1.35, where a sale at 1.30 would fail. The feed shows a mid of 1.15.
  test("stages the same faults, and holds a market maker to the mid that the feed gives", async () => {
    const scenarios = fileOf({ fault: "gap" }, { fault: "testRequest" }, { dropFrom: "A" });
    const sound = await certifyOverPillar({ scenarios }, responder({ minEdge: 2 }));
    expect(sound.report.verdict, sound.report.summary).toBe("pass");
    const flawed = await certifyOverPillar({ scenarios }, responder({ lines: "A", heartbeat: () => undefined }));
    expect(flawed.failed).toEqual(["heartbeats", "bothLines"]);
  });

  test("fails answers for an RFR on one line that was planned as hidden, and so is not for bothLines", async () => {
    const steps = [
      { auction, fault: "outage" },
      { auction, after: "fault", atMs: 3000, dropFrom: "A" },
    ];
    const scenarios = { ...fileOf(), scenarios: [{ id: "s", steps }] };
    expect((await certifyOverPillar({ scenarios }, responder({ lines: "A" }))).failed).toEqual(["answers"]);
  });

  test("cannot lose a line where the stream is open too", async () => {
    const { scenarios, ...file } = fileOf({ dropFrom: "A" });
    const instruct = { instrument: A, side: "buy", quantity: 10, price: "1.30" };
    const both = { ...file, scenarios: [...scenarios, { id: "broker", steps: [{ instruct }] }] };
    await expect(certifyOverPillar({ scenarios: both }, () => {})).rejects.toThrow(/whose stream has every RFR too/);
  });

  test.each([
    [{ fault: "gap" }, false, /gap, which is staged over FIX or the feed, so it needs --pillar/],
    [{ dropFrom: "B" }, false, /dropFrom is staged over FIX or the feed/],
    [{ fault: "throttle" }, true, /throttle, which cannot be staged over FIX/],
  ])("with %j is refused on the wrong wires", async (step, isPillar, detail) => {
    const { url } = await testServer({ fixPort: 0 });
    const pillar = isPillar ? { feed: { top: ["127.0.0.1:41001"] } } : undefined;
    const { status, body } = await call(url, undefined, "POST", "/v1/certifications", {
      scenarios: fileOf(step),
      pillar,
    });
    expect([status, body.detail]).toEqual([400, expect.stringMatching(detail)]);
  });
});

// None of these runs begins, so nothing is sent to their destinations.
describe("POST /v1/certifications", () => {
  const feed = { top: ["127.0.0.1:41001", "127.0.0.1:41002"], complex: ["127.0.0.1:41003", "127.0.0.1:41004"] };
  const login = { senderCompId: "MYFIRM", password: "secret" };
  async function start(options: object = { fixPort: 0 }) {
    const server = await testServer(options);
    const create = (pillar: object, more = {}) =>
      call(server.url, undefined, "POST", "/v1/certifications", { pillar: { feed, ...pillar }, ...more });
    const statuses = async () =>
      (await ok(call(server.url, undefined, "GET", "/v1/certifications"))).items.map(({ status }) => status);
    return { server, create, statuses };
  }

  test("gives the login, and shuts the other doors until the end", async () => {
    const { server, create } = await start();
    const { token, fix } = await ok(create(login));
    expect(fix).toEqual({ ...server.fixAddress, ...login, targetCompId: "AMXO" });
    const order = { instrument: A, side: "buy", quantity: 1, price: "0.05" };
    for (const refused of [
      await call(server.url, token, "POST", "/v1/orders", order),
      await call(server.url, token, "POST", "/v1/orders/cancel", { all: true }),
      await call(server.url, token, "GET", "/v1/stream"),
    ])
      expect([refused.status, refused.body.detail]).toEqual([409, expect.stringMatching(/over FIX and the feed/)]);
    const stored = server.registry.services.store.db.prepare("select request from certifications").get();
    expect(JSON.stringify(stored)).not.toContain(login.password);
  });

  test.each<[object, object, number, RegExp]>([
    [{ feed: { complex: feed.complex } }, {}, 400, /feed.top is needed: this run's RFRs/],
    [{ feed: { top: feed.top } }, { suite: "complex-responder" }, 400, /feed.complex is needed/],
    [{ feed: { complex: feed.complex } }, { suite: "complex-market-maker" }, 400, /prices from the series' quotes/],
    [{ feed: { top: feed.top.slice(1) } }, {}, 400, /two destinations/],
    [{ feed: { top: ["localhost:41001", "127.0.0.1:41002"] } }, {}, 400, /IPv4/],
    [{ feed: { top: ["192.0.2.1:41001", "127.0.0.1:41002"] } }, {}, 403, /--feed-to/],
    [{ password: "é" }, {}, 400, /password must be printable/],
    [{}, { only: ["throttle"] }, 400, /names "throttle"/],
    [{}, { require: ["backsOff"] }, 400, /does not test/],
  ])("refuses %j with %j, and leaves nothing behind", async (pillar, more, status, detail) => {
    const { create, statuses } = await start();
    const { body } = await create(pillar, more);
    expect([body.status, body.detail]).toEqual([status, expect.stringMatching(detail)]);
    expect(await statuses()).toEqual([]);
  });

  test("names the flag that a server with no FIX port lacks", async () => {
    const { body } = await (await start({})).create({});
    expect([body.status, body.detail]).toEqual([409, expect.stringMatching(/--fix-port/)]);
  });

  test("lets a firm keep its login and addresses from run to run, and no one else take them", async () => {
    const { server, create, statuses } = await start();
    await ok(create(login));
    expect((await create({ ...login, password: "guess" })).body.detail).toMatch(/has a login MYFIRM/);
    expect((await create({})).body.detail).toMatch(/Another session's feed uses/);
    expect(await statuses()).toEqual(["waiting"]);
    const { token } = await ok(create(login));
    expect(await statuses()).toEqual(["finished", "waiting"]);
    await ok(call(server.url, token, "POST", "/v1/certification/stop", { reason: "interrupted" }));
    await ok(create({}));
  });
});
