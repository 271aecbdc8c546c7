// docs/fix.md against the code. Its tables are made here: after a change, run this file with --update.
import { expect, test } from "vitest";
import { FIELDS } from "../../src/fix/dialect/fields.js";
import { HEADER, MESSAGES, type Member, PARTIES_BY_LAYER, TRAILER } from "../../src/fix/dialect/messages.js";
import { FIX_LIMITS, type FixLimits } from "../../src/fix/limits.js";
import { REASONS } from "../../src/fix/orders/reasons.js";
import { fixSession } from "../fix/client.js";
import { ROOT, run } from "../support/programs.js";
import { pair, testServer } from "../support/sandbox.js";
import { readDoc } from "./page-parts.js";

const PAGE = readDoc("fix.md");

const LIMITS: Record<keyof FixLimits, [what: string, past: string]> = {
  loginsPerFirm: ["Logins of a firm", "409"],
  connections: ["Connections to a server", "The new one is closed"],
  connectionsAwaitingLogon: [
    "Of those, not yet logged on",
    "The oldest is closed, of the address and then the login that has most",
  ],
  logonTimeoutMs: ["Time to send a Logon, ms", "Closed"],
  messageBytes: ["A message, bytes", "Closed"],
  waitingResends: ["Resend Requests not yet served in full", "Logout"],
  stalledReaderMs: ["Time that a full socket may stay full, ms", "Closed"],
  rejectsPerDay: ["Rejects of a login in a UTC day", "Closed and locked out, and the count starts afresh"],
  refusedAfterRejectsMs: ["That lock-out, in which a Logon is closed without a message, ms", "It may log on again"],
  waitingPasswordChecks: [
    "Passwords waiting to be checked",
    "The oldest gets a 429 or is closed, of the address, session, firm and login that has most",
  ],
  wrongPasswords: [
    "Wrong passwords for a name, each within 2 minutes of the last",
    "`POST /v1/fix/logins` replies to a wrong one with 429",
  ],
  logLinesPerSecond: ["Log lines about FIX connections, a second", "The next line counts those left out"],
};

const table = (titles: string[], rows: unknown[][]) =>
  [titles, titles.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => String(cell).replaceAll("|", "\\|")).join(" | ")} |\n`)
    .join("");

function describeMember({ tag, supported, group }: Member): string {
  if (supported) return `${tag} (${supported.join(", ") || "refused"})`;
  if (!group) return String(tag);
  const optional = listed(group, "optional");
  const [first, ...rest] = group;
  const required = [describeMember(first), listed(rest, "required")].filter(Boolean).join(", ");
  return `${tag} [${required}${optional && `; optional ${optional}`}]`;
}

const listed = (members: readonly Member[], ...presence: Member["presence"][]) =>
  members
    .filter((member) => presence.includes(member.presence))
    .sort((first, second) => first.tag - second.tag)
    .map(describeMember)
    .join(", ");

const row = (type: string, name: string, members: readonly Member[]) => [
  type,
  name,
  listed(members, "required", "firm"),
  listed(members, "optional"),
];

function describeFormat({ values, expected }) {
  if (!values) return expected.includes("|") ? expected.replace(/no (.*)/, "with none of `$1`") : expected;
  const named = [...values].filter(([, name]) => !name.startsWith("Unsupported"));
  return named.map(([value, name]) => `${value} ${name}`).join(", ");
}

const TABLES = {
  reasons: table(
    ["Number", "For"],
    Object.values(REASONS).map(([number, meaning]) => [`R${number}`, meaning]),
  ),
  limits: table(
    ["What", "Limit", "Past it"],
    Object.entries(FIX_LIMITS).map(([name, limit]) => [
      LIMITS[name][0],
      limit.toLocaleString("en-US"),
      LIMITS[name][1],
    ]),
  ),
  messages: table(
    ["35", "Message", "Required", "Optional"],
    [
      row("", "Every message", [...HEADER, ...TRAILER]),
      row("", "Every session message", PARTIES_BY_LAYER.session),
      row("", "Every application message of a firm's", PARTIES_BY_LAYER.application),
      ...MESSAGES.map(({ type, name, sender, members }) =>
        row(type, sender === "exchange" ? `${name}, ours` : name, members),
      ),
    ],
  ),
  tags: table(
    ["Tag", "Name", "Values"],
    [...FIELDS.values()].map(({ tag, name, format }) => [tag, name, describeFormat(format as any)]),
  ),
};

test("the page's tables are the code's", async () => {
  const markers = /(?<=<!-- table: (\w+) -->\n).*?(?=<!-- end -->)/gs;
  expect([...PAGE.matchAll(markers)].map(([, name]) => name)).toEqual(Object.keys(TABLES));
  await expect(PAGE.replace(markers, (_, name) => `${TABLES[name]}\n`)).toMatchFileSnapshot("../../docs/fix.md");
});

test("the first logon can be pasted, twice, and gives the report that the page shows", async () => {
  const { url, fixAddress } = await testServer({ fixPort: 0 });
  const [script, report] = ["sh", "text"].map((kind) => new RegExp(`\`\`\`${kind}\n(.*?)\n\`\`\``, "s").exec(PAGE)![1]);
  const here = script.replace("http://127.0.0.1:8080", url).replace("9878", String(fixAddress!.port));
  for (const _ of [1, 2]) {
    const printed = await run("bash", ["-eu", "-c", here], ROOT);
    const received = printed.split("\n").filter((line) => line.startsWith("<"));
    expect(received.map((line) => /\|35=(\w)/.exec(line)![1])).toEqual(["A", "8", "5"]);
    expect(received[1].replace(/(?<=[ |])(8|9|10|52|60|20009|20010)=[^|]*\|/g, "")).toBe(`< ${report}`);
  }
});

test("the page's response is accepted, and trades as the page describes it", async () => {
  const response = /### A response.*?```text\n(.*?)\n```/s.exec(PAGE)![1];
  const { fix, firms, advance } = await fixSession();
  const marketMaker = await fix("MM1");
  await firms.BROKER.post("/v1/auctions", pair());
  await marketMaker.expect(response, "35=8|11=R1|150=0");
  await advance(750);
  // It beats the stop of 1.18, for the auction's whole size.
  await marketMaker.expect(undefined, "35=8|11=R1|150=2|54=2|32=100|31=1.15");
});
