import { inRounds, line } from "../support/figures.js";
import { openConnection } from "../support/http.js";
import { storedHistory } from "../support/in-process.js";
import { pair } from "../support/market.js";
import { startExchange } from "../support/processes.js";

/** From starting the process to the reply to a paired order, after a SIGKILL. */
async function msToFirstReply({ db, created }) {
  const start = performance.now();
  const { url, stop } = await startExchange(db);
  const connection = await openConnection(url);
  await connection.must(created.firms[0].token, "POST", "/v1/auctions", pair(0));
  const ms = performance.now() - start;
  connection.close();
  await stop("SIGKILL");
  return ms;
}

export async function restart(rounds) {
  const full = await storedHistory(1_000_000);
  const empty = await storedHistory(0);
  const results = await inRounds(rounds + 1, {
    ours: () => msToFirstReply(full),
    baseline: () => msToFirstReply(empty),
  });
  return [line("Restart to first reply with a million events", results.slice(1), { unit: " ms" })];
}
