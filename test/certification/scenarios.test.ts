import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { decodeScenarios, readScenarios } from "../../src/certification/scenarios/read.js";
import { SCENARIO_SCHEMA } from "../../src/contract/certification-scenarios.js";
import { program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const text = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const EXAMPLE = text("examples/scenarios.yaml");
const read = (bytes: Buffer) => readScenarios(decodeScenarios(bytes));

test("the published schema is current, and accepts the example", () => {
  const published = JSON.parse(text("docs/scenarios.schema.json"));
  expect(published, "Save GET /v1/scenarios.schema.json as docs/scenarios.schema.json").toEqual(
    JSON.parse(JSON.stringify(SCENARIO_SCHEMA)),
  );
  expect(new Ajv({ allowUnionTypes: true }).validate(published, parse(EXAMPLE))).toBe(true);
});

test("a sound program passes the example, and the files in the docs", async () => {
  const files = [
    EXAMPLE,
    ...[...text("docs/scenarios.md").matchAll(/```yaml\n(series:.*?)```/gs)].map(([, file]) => file),
  ];
  expect(files.length).toBeGreaterThan(1);
  for (const scenarios of files) {
    const { report } = await certifyVirtually({ scenarios }, program());
    expect([report.suite, report.verdict]).toEqual(["custom", "pass"]);
  }
});

const utf16 = (saved: string) => Buffer.from(saved, "utf16le");

test.each([
  ["a BOM", Buffer.from(`\uFEFF${EXAMPLE}`)],
  ["CRLF", Buffer.from(EXAMPLE.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(EXAMPLE.replaceAll("\n", "\r"))],
  ["UTF-16LE", utf16(`\uFEFF${EXAMPLE.replaceAll("\n", "\r\n")}`)],
  ["UTF-16BE", utf16(`\uFEFF${EXAMPLE}`).swap16()],
  ["UTF-16 with no BOM", utf16(EXAMPLE)],
  ["JSON, indented with tabs", Buffer.from(JSON.stringify(parse(EXAMPLE), null, "\t"))],
  ["enum values in capitals", Buffer.from(EXAMPLE.replaceAll("side: buy", "side: BUY"))],
])("saved with %s, it is the same file", (_, bytes) => expect(read(bytes)).toEqual(readScenarios(EXAMPLE)));

test.each([
  ["quantity: 400", "quantty: 400", /quantty is not a known field/],
  ["quantity: 400", "quantity: 0", /quantity must be at least 1/],
  ["quantity: 400", "quantity: .inf", /quantity must be of type integer/],
  ['          price: "1.18"', '          price: "1.185"', /price must be in whole cents/],
  ["side: buy", "side: [buy", /./],
  ["      - after: large", "      - after: larg", /must name an earlier auction or instruct step/],
  ['ask: { price: "1.25"', 'ask: { price: "3.01"', /PRICE_OFF_TICK/],
  ['withinMs: 400, price: "1.18"', 'withinMs: 400, price: "1.19"', /worse than the initiating price/],
  [
    "status: { series: XYZ270115C00050000, status: open }",
    "status: { series: XYZ, status: open }",
    /no instrument "XYZ"/,
  ],
  ["- symbol: XYZ270115C00050000", "- symbol: XYZ", /must be an OCC symbol/],
  ["fault: lostAnswer", "fault: flood", /must be one of outage, lostAnswer, throttle/],
  ["        auction: *sell", "        auction: *sel", /Unresolved alias/],
  ["id: lost answer", "id: halt and reopen", /name each scenario once/],
])("%s, mistyped as %s, is reported with its line", (right, wrong, message) => {
  const line = EXAMPLE.slice(0, EXAMPLE.indexOf(right)).split("\n").length;
  const attempt = () => read(utf16(`\uFEFF${EXAMPLE.replace(right, wrong).replaceAll("\n", "\r\n")}`));
  expect(attempt).toThrow(message);
  // A bracket that is never closed shows only on the next line.
  expect(attempt).toThrow(`line ${wrong.includes("[") ? line + 1 : line}: `);
});

test("a step that the exchange would refuse is a mistake", () => {
  const stillHalted = EXAMPLE.replace("status: open", "status: halted");
  expect(() => readScenarios(stillHalted)).toThrow(
    /^line 41: scenarios\.1\.steps\.3\.auction is refused with SERIES_HALTED/,
  );
});

test.each([
  ["nothing", "", /line 1: The file must be of type object/],
  ["a code page", Buffer.from("series: []\n# caf\xe9\n", "latin1"), /line 2: .*Save the file as UTF-8/],
  ["JSON with a comment", '{\n  // ours\n  "series": []\n}', /line 2: \/\/ is not YAML or JSON/],
  ["text from a web page", "scenarios: []\nseries:\u00A0[]", /line 2: has a no-break space/],
  ["an alias of itself", "series: &a [*a]", /line 1: /],
])("a file of %s is refused", (_, saved, message) => expect(() => read(Buffer.from(saved))).toThrow(message));
