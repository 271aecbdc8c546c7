// From session 2^21 on, a row's key is past 2^53, where a double cannot tell neighbours apart.
import { join } from "node:path";
import { expect, test } from "vitest";
import { openForWriting } from "../../src/store/database-file.js";
import { ok, pair, scratchFolder, testServer, testSession } from "../support/sandbox.js";

test.each([2 ** 21, 2 ** 31 - 2])("every list pages, one item at a time, in session %i", async (key) => {
  const db = join(scratchFolder(), "x.db");
  const file = openForWriting(db);
  file.db.exec(`INSERT INTO sqlite_sequence VALUES ('sessions', ${key - 1})`);
  file.close();
  const server = await testServer({ db });
  const { operator, firms, advance } = await testSession(server.url);
  expect(server.registry.services.store.sessions.lastKey()).toBe(key);
  for (const _ of [1, 2, 3]) {
    await ok(firms.BROKER!.post("/v1/auctions", pair()));
    await ok(advance(600));
  }
  for (const caller of [operator, firms.BROKER!]) {
    for (const path of ["/v1/orders", "/v1/auctions", "/v1/events", "/v1/fills"]) {
      const { items } = await ok(caller.get(path));
      expect(items.length).toBeGreaterThanOrEqual(3);
      let after = "";
      for (const item of items) {
        const page = await ok(caller.get(`${path}?limit=1${after}`));
        expect(page.items, path + after).toEqual([item]);
        after = `&after=${page.next}`;
      }
    }
  }
});
