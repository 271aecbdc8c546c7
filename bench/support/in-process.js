// The exchange below HTTP: the same validation, sessions, conduct checks and store, called directly.
import { PairRequest, ResponseRequest } from "../../dist/contract/auctions.js";
import { validator } from "../../dist/contract/validate.js";
import { startServer } from "../../dist/server.js";
import { advanceClock } from "../../dist/sessions/control.js";
import { createSession } from "../../dist/sessions/create-session.js";
import { submitPair, submitResponse } from "../../dist/sessions/trading.js";
import { pair, response, settings } from "./market.js";
import { newDatabase } from "./processes.js";

const validPair = validator(PairRequest);
const validResponse = validator(ResponseRequest);

export const startInProcess = (db = ":memory:") => startServer({ db, idleMs: 3_600_000 });

export function accepted(answer) {
  if (answer.status >= 300) throw new Error(answer.json);
  return answer;
}

export async function manualSession(server, firms, series) {
  const { registry } = server.context;
  const created = await createSession(registry, settings(firms, series, { clock: "manual" }));
  return { session: registry.authenticate(created.operatorToken).session, created };
}

/** Starts an auction in each of `series` series, gives each five responses, ends them and waits for the commit. */
export async function playAuctions(session, series) {
  for (let index = 0; index < series; index++) {
    accepted(submitPair({ session, firm: "F0" }, validPair(pair(index))));
    const id = `A${session.exchange.counters.auctions}`;
    for (let firm = 1; firm <= 5; firm++)
      accepted(submitResponse({ session, firm: `F${firm}` }, id, validResponse(response(firm))));
  }
  await advanceClock(session, 1000);
}

/** A database with one session, of at least this many events. */
export async function storedHistory(events) {
  const db = newDatabase();
  const server = await startInProcess(db);
  const { session, created } = await manualSession(server, 6, 50);
  while (session.lastSeq(null) < events) await playAuctions(session, 50);
  await server.close();
  return { db, created };
}
