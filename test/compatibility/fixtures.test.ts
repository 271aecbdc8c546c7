// What users of each earlier format have: a database, and a program that expects these answers. A later version may
// add fields and reword sentences. It may change nothing else, unless it corrects a wrong result.
import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatVersion } from "../../src/store/migrations.js";
import { runCli } from "../support/cli.js";
import { call, scratchFolder, sessionAt, testServer } from "../support/sandbox.js";
import { converseByFix } from "./record-fix.js";

const FORMATS = readdirSync("test/fixtures");
const FREE_TEXT = ["detail", "message", "explanation", "arithmetic", "token", "operatorToken", "createdAt"];
const UUID = /^[\da-f]{8}-[\da-f-]{27}$/;

const expectation = (text) =>
  JSON.parse(text, (key, value) =>
    typeof value === "string" && (FREE_TEXT.includes(key) || UUID.test(value)) ? expect.any(String) : value,
  );

function copyOf(format: string) {
  const db = join(scratchFolder(), "old.db");
  copyFileSync(join("test/fixtures", format, "sandbox.db"), db);
  return db;
}

async function replay(session, lines: string[]) {
  for (const line of lines) {
    const { who, method, path, body } = JSON.parse(line);
    const { status, answer } = expectation(line);
    const { token } = session.firms[who] ?? session.operator;
    expect(await call(session.url, token, method, path, body), `${who} ${method} ${path}`).toMatchObject({
      status,
      body: answer,
    });
  }
}

test("the format that this version writes has its fixtures", () => {
  expect(FORMATS).toContain(`format-${formatVersion()}`);
});

describe.each(FORMATS)("%s", (format) => {
  const read = (name) => readFileSync(join("test/fixtures", format, name), "utf8");
  const [before, after] = ["before.jsonl", "after.jsonl"].map((name) => read(name).trim().split("\n"));
  const { settings, created, report, graded } = JSON.parse(read("session.json"));

  test("its conversation gets the same answers from a new server", async () => {
    const { url } = await testServer();
    const { body } = await call(url, undefined, "POST", "/v1/sessions", settings);
    expect(body).toMatchObject(expectation(JSON.stringify(created)));
    await replay(sessionAt(url, body), [...before, ...after]);
  });

  test("its database opens whole, under its old tokens, and carries on", async () => {
    const { url } = await testServer({ db: copyOf(format) });
    await replay(sessionAt(url, created), [...before.filter((line) => JSON.parse(line).method === "GET"), ...after]);
    expect((await call(url, undefined, "GET", `/v1/certifications/${report.id}`)).body).toMatchObject(report);
    for (const form of ["html", "junit"]) {
      const { text } = await call(url, undefined, "GET", `/v1/certifications/${report.id}?format=${form}`);
      expect([text.includes(report.id), /undefined|NaN/.test(text)]).toEqual([true, false]);
    }
  });

  // Histories are stored from format 6 on.
  if (graded) {
    test("its stored history is graded as it was", async () => {
      const { url } = await testServer({ db: copyOf(format) });
      const { body } = await call(url, undefined, "POST", `/v1/certifications/${graded.id}/regrade`, {});
      const results = Object.fromEntries(body.checks.map(({ id, result }) => [id, result]));
      expect({ ...body, results }).toMatchObject(graded);
    });
  }

  test("its database is exported as a server would export it, and is left as it was", async () => {
    const [db, served] = [copyOf(format), copyOf(format)];
    const { url } = await testServer({ db: served });
    const [, { token }] = created.firms;
    const temporary = scratchFolder();
    for (const name of ["orders", "events"]) {
      const { text } = await call(url, token, "GET", `/v1/export/${name}`);
      expect(text).toContain("MM1-1");
      const printed = await runCli(["export", name, "--db", db, "--token", token], { env: { TMPDIR: temporary } });
      expect(printed).toEqual({ status: 0, stdout: text, stderr: "" });
    }
    expect(readFileSync(db).equals(readFileSync(join("test/fixtures", format, "sandbox.db")))).toBe(true);
    expect(readdirSync(temporary)).toEqual([]);
  });
});

describe.each(FORMATS.filter((format) => existsSync(join("test/fixtures", format, "fix.json"))))(
  "%s, by FIX",
  (format) => {
    const { settings, login, before, after } = JSON.parse(
      readFileSync(join("test/fixtures", format, "fix.json"), "utf8"),
    );
    /** Without the wall clock's times, the words of a Text, and the length and checksum that follow from those. */
    const lasting = (message: string) => {
      const fields = message.replace(/(\|58=(R\d{3})?)[^|]*/, "$1").split("|");
      return Object.fromEntries(
        fields.filter((one) => !/^(9|10|52|122|20009)=/.test(one)).map((one) => one.split("=")),
      );
    };
    const replayFix = async ({ fixAddress }, { sent, received }) =>
      expect((await converseByFix(fixAddress, sent)).map(lasting)).toMatchObject(received.map(lasting));

    test("its conversation gets the same answers from a new server", async () => {
      const server = await testServer({ fixPort: 0 });
      const { body } = await call(server.url, undefined, "POST", "/v1/sessions", settings);
      await sessionAt(server.url, body).firms.MM1.post("/v1/fix/logins", login);
      for (const conversation of [before, after]) await replayFix(server, conversation);
    });

    test("its login logs on with its old password and numbers, gets its old reports, and its orders carry on", async () => {
      await replayFix(await testServer({ db: copyOf(format), fixPort: 0 }), after);
    });
  },
);
