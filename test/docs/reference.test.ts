// The manual's lists and links, against the code.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { CHECK_IDS } from "../../src/contract/certification.js";
import { StreamEvent } from "../../src/contract/events.js";
import { LIMITS } from "../../src/contract/limits.js";
import { STATUS_BY_CODE } from "../../src/contract/problem.js";
import { CLOSE_CODES } from "../../src/contract/stream-codes.js";
import { END_REASONS, FILL_REASONS } from "../../src/engine/auction/auction.js";
import { REFUSAL_CODES } from "../../src/engine/market/refusal.js";
import { runCli } from "../support/cli.js";
import { pair, testServer, testSession } from "../support/sandbox.js";

const read = (page) => readFileSync(page, "utf8");
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const PAGES = readdirSync("docs")
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

test.each(["README.md", ...PAGES])("every link, path and script that %s names exists", (page) => {
  const text = read(page);
  const links = found(text, /\]\((?!https?:)([^)]+)\)/g).filter((link) => {
    const [file, heading] = link.split("#");
    const target = file ? join(dirname(page), file) : page;
    const headings = () =>
      found(read(target), /^#+ (.*)/gm).map((one) =>
        one
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    return !existsSync(target) || (heading && !headings().includes(heading));
  });
  const paths = found(text, /`((?:src|test|examples|bench|migrations|openapi)\/[\w./-]*)`/g).filter(
    (path) => !existsSync(path),
  );
  const scripts = found(text, /npm run ([\w:]+)/g).filter((name) => !JSON.parse(read("package.json")).scripts[name]);
  expect([...links, ...paths, ...scripts]).toEqual([]);
});

test.each(["README.md", ...PAGES])("every column of every table in %s has a heading", (page) => {
  const headingRows = found(read(page), /^ *(\|.*\|)\n *\|[ :|-]+\|$/gm);
  expect(headingRows.filter((row) => /\|\s*\|/.test(row))).toEqual([]);
});

test("the README leads to every page", () => {
  expect(PAGES.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("the errors page has every code with its status, and a real example", async () => {
  const page = read("docs/errors.md");
  expect(found(page, /^\| (\d+ \| `\w+`)/gm)).toEqual(
    Object.entries(STATUS_BY_CODE).map(([code, status]) => `${status} | \`${code}\``),
  );
  expect(found(page, /^\| `(\w+)`/gm).sort()).toEqual([...REFUSAL_CODES].sort());
  const { firms } = await testSession((await testServer()).url);
  expect((await firms.BROKER.post("/v1/auctions", pair({ price: "0.99" }))).body).toEqual(
    JSON.parse(found(page, /```json\n(.*?)```/gs)[0]),
  );
});

test("the stream page has every event and close code", () => {
  const page = read("docs/stream.md");
  const types = StreamEvent.anyOf
    .flatMap((schema: any) => schema.anyOf ?? schema)
    .map((schema) => `\`${schema.properties.type.const}\``);
  expect(
    [...types, ...Object.values(CLOSE_CODES).map((code) => `| ${code} |`)].filter((one) => !page.includes(one)),
  ).toEqual([]);
});

test("the operating page has every limit and flag", async () => {
  const page = read("docs/operating.md");
  const limits = page.slice(page.indexOf("## Limits"));
  expect(found(limits, /^\| [^|]+ \| ([\d,]+) \|/gm)).toEqual(
    Object.values(LIMITS).map((limit) => limit.toLocaleString("en-US")),
  );
  expect(found(page, /^\| `(--[\w-]+)`/gm)).toEqual(
    found((await runCli(["serve", "--help"])).stdout, /^ +(--[\w-]+)/gm),
  );
});

test("the checks page has every check, or leads to its page", () => {
  expect(CHECK_IDS.filter((id) => !read("docs/checks.md").includes(`\`${id}\``))).toEqual([]);
});

test("the rule pages explain every refusal code, end reason and fill reason", () => {
  const text = ["rule-map", "choices", "strategies"].map((page) => read(`docs/${page}.md`)).join();
  const names = [...REFUSAL_CODES, ...END_REASONS, ...FILL_REASONS];
  expect(names.filter((name) => !text.includes(`\`${name}\``))).toEqual([]);
});
