// The project's lint rules, on a copy of its configuration, against files that go round the gateway.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/sandbox.js";

const importing = (path) => `export { thing } from "${path}";\n`;
const EXECUTE = "export const run = (session: { execute(): void }): void => session.execute();\n";

const FORBIDDEN = {
  "src/http/executes.ts": EXECUTE,
  "src/simulation/executes.ts": EXECUTE,
  "src/another-door/executes.ts": EXECUTE,
  "src/another-door/dispatches.ts": importing("../gateway/dispatch.js"),
  "src/http/handles.ts": importing("../gateway/handlers/trading.js"),
  "src/http/skips-the-limit.ts": importing("../gateway/house.js"),
  "src/http/sqlite.ts": importing("better-sqlite3"),
  "src/http/stores.ts": importing("../store/store.js"),
  "src/fix/executes.ts": EXECUTE,
  "src/fix/skips-the-turn.ts": importing("../gateway/house.js"),
  "src/fix/stores.ts": importing("../store/order-table.js"),
  "src/fix/session/has-a-socket.ts": importing("node:net"),
  "src/fix/session/trades.ts": importing("../orders/new-order.js"),
  "src/feed/trades.ts": importing("../gateway/house.js"),
  "src/sessions/knows-the-feed.ts": importing("../feed/feeds.js"),
  "src/gateway/knows-fix.ts": importing("../fix/extension.js"),
  "src/certification/dispatches.ts": importing("../gateway/dispatch.js"),
  "src/certification/knows-the-door.ts": importing("../fix/door.js"),
  "src/certification/warms.ts": importing("../warm-up/warm-ups.js"),
  "src/warm-up/dispatches.ts": importing("../gateway/dispatch.js"),
  "src/gateway/transport.ts": importing("fastify"),
  "src/sessions/upwards.ts": importing("../gateway/gateway.js"),
  "src/sessions/reads.ts": importing("../read-models/orders.js"),
  "src/read-models/trades.ts": importing("../gateway/house.js"),
  "src/contract/validates.ts": importing("../input/validate.js"),
  "src/common/knows-the-wire.ts": importing("../contract/format.js"),
  "src/engine/rolls-dice.ts": importing("../common/dice.js"),
  "src/engine/validates.ts": importing("ajv"),
  "src/engine/reads-files.ts": importing("node:fs"),
  "src/engine/has-schemas.ts": importing("@sinclair/typebox"),
  "src/engine/draws.ts": importing("pure-rand/distribution/uniformInt"),
  "src/feed/knows-the-server.ts": importing("../server.js"),
  "src/client/warms.ts": importing("../warm-up/warm-ups.js"),
  "src/engine/a.ts": 'import type { B } from "./b.js";\n\nexport type A = { b: B };\n',
  "src/engine/b.ts": 'import type { A } from "./a.js";\n\nexport type B = { a: A };\n',
};
const ALLOWED = {
  "src/engine/book/knows-sides.ts": importing("../market/side.js"),
  "src/gateway/executes.ts": EXECUTE,
  "src/http/submits.ts": importing("../gateway/gateway.js"),
  "src/fix/keeps-its-records.ts": importing("../store/fix-login-table.js"),
  "src/certification/names-tags.ts": importing("../fix/codec/describe.js"),
  "src/simulation/submits.ts": importing("../gateway/house.js"),
};

test("lint finds each way round the gateway, and a circle of type imports", () => {
  const cwd = scratchFolder();
  for (const name of ["biome.json", "lint"]) cpSync(name, join(cwd, name), { recursive: true });
  for (const [path, text] of Object.entries({ ...FORBIDDEN, ...ALLOWED })) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const biome = resolve("node_modules/@biomejs/biome/bin/biome");
  const options = ["--vcs-enabled=false", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(process.execPath, [biome, "lint", ...options, "src"], { cwd, encoding: "utf8" });
  const flagged = [...stdout.matchAll(/^::error .*file=[^,]*?(src\/[^,]+)/gm)].map(([, path]) => path);
  expect(flagged.sort()).toEqual(Object.keys(FORBIDDEN).sort());
});
