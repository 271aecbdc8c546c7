// Reads the contracts that each firm has bought and sold in each series, a page at a time.
import { DEFAULT_PAGE, type Page } from "../contract/lists.js";
import type { Position } from "../contract/orders.js";
import type { Caller } from "../sessions/caller.js";

import { badCursor, type PageRequest, pageOf } from "./page.js";

export function listPositions({ session, firm }: Caller, { after, limit = DEFAULT_PAGE }: PageRequest): Page<Position> {
  const [lastFirm = "", series] = after?.split(":") ?? ["", ""];
  if (series === undefined) throw badCursor(lastFirm);
  session.flush();
  const positions = session.store.positions
    .list(session.key, firm, { firm: lastFirm, series }, limit + 1)
    .map(({ firm, series, bought, sold }) => ({ firm, instrument: series, quantity: bought - sold, bought, sold }));
  return pageOf(positions, limit, (position) => `${position.firm}:${position.instrument}`);
}
