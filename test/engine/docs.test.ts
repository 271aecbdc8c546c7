import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { END_REASONS, FILL_REASONS } from "../../src/engine/auction/auction.js";
import { REFUSAL_CODES } from "../../src/engine/market/refusal.js";

const DOCS = new URL("../../docs/", import.meta.url);
const PAGES = ["rule-map.md", "choices.md", "strategies.md"];
const read = (page: string) => readFileSync(new URL(page, DOCS), "utf8");

function anchorsOf(page: string) {
  const headings = read(page).match(/^#+ .*/gm)!;
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w ]/g, "")
      .trim()
      .replaceAll(" ", "-"),
  );
}

test.each(PAGES)("every file and heading that %s links to exists", (page) => {
  const links = [...read(page).matchAll(/\]\(([^)#]+)(?:#([^)]+))?\)/g)];
  const broken = links.filter(
    ([, path, anchor]) => !existsSync(new URL(path, DOCS)) || (anchor && !anchorsOf(path).includes(anchor)),
  );
  expect(links.length).toBeGreaterThan(0);
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the rule pages explain every refusal code, end reason and fill reason", () => {
  const text = PAGES.map(read).join();
  const names = [...REFUSAL_CODES, ...END_REASONS, ...FILL_REASONS];
  expect(names.filter((name) => !text.includes(`\`${name}\``))).toEqual([]);
});
