// The exchange below HTTP: the same validation, sessions, conduct checks and store, through the house's door.
import { submitAsHouse } from "../../dist/gateway/house.js";
import { failureOf } from "../../dist/gateway/outcome.js";
import { startServer } from "../../dist/server.js";
import { pair, response, settings } from "./market.js";
import { newDatabase } from "./processes.js";

export const startInProcess = (db = ":memory:") => startServer({ db, idleMs: 3_600_000, rateLimit: 0 });

function resultOf(outcome) {
  if (outcome.status !== "accepted") throw new Error(failureOf(outcome).detail);
  return outcome.result;
}

/** Runs a command that must be accepted, without waiting for its commit. */
export const send = (session, firm, command) => resultOf(submitAsHouse({ session, firm }, command));

export async function manualSession({ gateway }, firms, series) {
  const created = await gateway.createSession(settings(firms, series, { clock: "manual" }));
  return { session: gateway.authenticate(created.operatorToken).session, created };
}

/** Starts an auction in each of `series` series, gives each five responses, ends them and waits for the commit. */
export async function playAuctions({ gateway }, session, series) {
  for (let index = 0; index < series; index++) {
    const { auctionId: target } = send(session, "F0", { type: "startAuction", body: pair(index) });
    for (let firm = 1; firm <= 5; firm++) send(session, `F${firm}`, { type: "respond", target, body: response(firm) });
  }
  resultOf(await gateway.submit({ session, firm: null }, { type: "advanceClock", body: { ms: 1000 } }));
}

/** A database with one session, of at least this many events. */
export async function storedHistory(events) {
  const db = newDatabase();
  const server = await startInProcess(db);
  const { session, created } = await manualSession(server, 6, 50);
  while (session.lastSeq(null) < events) await playAuctions(server, session, 50);
  await server.close();
  return { db, created };
}
