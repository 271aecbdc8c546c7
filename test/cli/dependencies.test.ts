import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const { allowScripts, engines } = JSON.parse(readFileSync("package.json", "utf8"));
const locked = Object.entries<any>(JSON.parse(readFileSync("package-lock.json", "utf8")).packages).filter(
  ([path, { optional }]) => path !== "" && !optional,
);

test("every install script is allowed or denied by name, since npm 12 skips the rest", () => {
  const scripted = locked.filter(([, one]) => one.hasInstallScript).map(([path]) => path.split("node_modules/").at(-1));
  expect(Object.keys(allowScripts).sort()).toEqual(scripted.sort());
  expect(allowScripts["better-sqlite3"]).toBe(true);
});

test("the operating page names the lowest version of each Node.js line that engines allows", () => {
  const page = readFileSync("docs/operating.md", "utf8");
  expect(engines.node.match(/\d[\d.]*/g).filter((version) => !page.includes(` ${version}`))).toEqual([]);
});
