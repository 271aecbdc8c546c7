import { invalid } from "../contract/problem.js";
import type { FirmToken, SessionCreated, SessionRequest } from "../contract/sessions.js";
import { checkNewSymbols } from "../contract/symbols.js";
import { formatSeries } from "../read-models/instruments.js";
import { summariseSession } from "../read-models/sessions.js";
import { addFirm, issueToken } from "../sessions/firms.js";
import type { Registry } from "../sessions/registry.js";
import type { Session } from "../sessions/session.js";
import { resolveSettings } from "../sessions/settings.js";
import { DEFAULT_FIRMS, DEFAULT_SERIES } from "./default-market.js";
import { parseListing, placeHouseQuote } from "./handlers/listing.js";

function checkNames(ids: readonly string[], path: string, limit: number): void {
  if (ids.length > limit) throw invalid(path, `must have at most ${limit} items, not ${ids.length}`);
  const seen = new Set<string>();
  for (const [index, id] of ids.entries()) {
    if (seen.has(id)) throw invalid(`${path}/${index}`, `repeats ${id}; name each once`);
    seen.add(id);
  }
}

/** A session with its firms and series, and no operator. It is stored by the next commit. */
export function openSession(registry: Registry, request: SessionRequest): { session: Session; firms: FirmToken[] } {
  const { limits } = registry.services;
  const settings = resolveSettings(request);
  const firms = request.firms ?? DEFAULT_FIRMS;
  const listings = (request.series ?? DEFAULT_SERIES).map((series, index) => parseListing(series, `/series/${index}`));
  checkNames(firms, "/firms", limits.firmsPerSession);
  checkNames(
    listings.map(({ id }) => id),
    "/series",
    limits.seriesPerSession,
  );
  const session = registry.add(settings);
  const tokens = firms.map((id) => addFirm(session, id));
  session.execute((exchange) => {
    for (const listing of listings)
      placeHouseQuote({ session, exchange }, exchange.listSeries(listing, "silent"), listing.quote);
  });
  return { session, firms: tokens };
}

export async function createSession(registry: Registry, request: SessionRequest): Promise<SessionCreated> {
  checkNewSymbols(request.series ?? []);
  const { session, firms } = openSession(registry, request);
  const created = {
    ...summariseSession(session.row, session.exchange.now),
    seed: session.settings.seed,
    operatorToken: issueToken(session, null),
    firms,
    series: session.exchange.listings.series.map(formatSeries),
  };
  await session.committed();
  return created;
}
