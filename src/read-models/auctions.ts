// Reads one auction, or a page of them. `auction/view.ts` decides what the caller sees of each.
import { Pacer } from "../common/pacer.js";
import type { Auction } from "../contract/auctions.js";
import { DEFAULT_PAGE } from "../contract/lists.js";
import type { Caller } from "../sessions/caller.js";
import { auctionNumber, findAuction } from "../sessions/lookups.js";
import type { PageQuery } from "../store/keys.js";
import { viewAuction } from "./auction/view.js";

import { badCursor, type PageRequest, pageJson } from "./page.js";

const SLICE_MS = 1;
/** A page ends early once its JSON is longer than this. */
const MAX_PAGE_CHARACTERS = 4_000_000;

/** A page of auctions may be megabytes, so it is built in slices, with other sessions' work in between. */
export async function listAuctions(caller: Caller, query: PageRequest & { status?: "running" }): Promise<string> {
  const { session } = caller;
  const { auctions } = session.store;
  const { after, limit = DEFAULT_PAGE } = query;
  let last = after === undefined ? 0 : auctionNumber(after);
  if (last === undefined) throw badCursor(after ?? "");
  const items: string[] = [];
  let length = 0;
  const pacer = new Pacer(SLICE_MS, session.services.yields);
  for (pacer.startSlice(); ; await pacer.nextSlice()) {
    session.flush();
    do {
      const page: PageQuery = { session: session.key, after: last, limit: 1 };
      const [record] = query.status ? auctions.listRunning(page) : auctions.list(page);
      if (record === undefined) return pageJson(items, null);
      if (items.length === limit || length > MAX_PAGE_CHARACTERS) return pageJson(items, `A${last}`);
      const item = JSON.stringify(viewAuction(caller, record));
      items.push(item);
      length += item.length;
      last = record.terms.number;
    } while (!pacer.isSliceOver);
  }
}

export function readAuction(caller: Caller, id: string): Auction {
  caller.session.flush();
  return viewAuction(caller, findAuction(caller.session, id));
}
