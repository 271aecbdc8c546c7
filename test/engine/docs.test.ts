import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { END_REASONS, FILL_REASONS } from "../../src/engine/auction/auction.js";
import { REFUSAL_CODES } from "../../src/engine/market/refusal.js";

test("the rule pages explain every refusal code, end reason and fill reason", () => {
  const text = ["rule-map", "choices", "strategies"].map((page) => readFileSync(`docs/${page}.md`, "utf8")).join();
  const names = [...REFUSAL_CODES, ...END_REASONS, ...FILL_REASONS];
  expect(names.filter((name) => !text.includes(`\`${name}\``))).toEqual([]);
});
