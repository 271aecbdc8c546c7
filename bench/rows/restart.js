import { inRounds, line } from "../support/figures.js";
import { openConnection } from "../support/http.js";
import { manualSession, playAuctions, startInProcess } from "../support/in-process.js";
import { pair } from "../support/market.js";
import { newDatabase, startExchange } from "../support/processes.js";

async function prepare(events) {
  const db = newDatabase();
  const server = await startInProcess(db);
  const { session, created } = await manualSession(server, 6, 50);
  while (session.state.numbering.lastSeq(null) < events) await playAuctions(session, 50);
  await server.close();
  return { db, token: created.firms[0].token };
}

/** From starting the process to the answer to a paired order, after a SIGKILL. */
async function msToFirstAnswer({ db, token }) {
  const start = performance.now();
  const { url, stop } = await startExchange(db);
  const connection = await openConnection(url);
  await connection.must(token, "POST", "/v1/auctions", pair(0));
  const ms = performance.now() - start;
  connection.close();
  await stop("SIGKILL");
  return ms;
}

export async function restart(rounds) {
  const full = await prepare(1_000_000);
  const empty = await prepare(0);
  const results = await inRounds(rounds + 1, {
    ours: () => msToFirstAnswer(full),
    beside: () => msToFirstAnswer(empty),
  });
  return [line("Restart to first answer with a million events", results.slice(1), { unit: " ms", bar: 2, goal: 1.2 })];
}
