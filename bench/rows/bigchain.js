import { ask, check, discard, linesOf, withNeighbour } from "../support/holds.js";
import { createSession, times } from "../support/http.js";
import { settings, symbol } from "../support/market.js";

const SERIES = 50_000;

export async function bigchain(rounds) {
  const body = Buffer.from(["symbol,bid,ask", ...times(SERIES, (index) => `${symbol(index)},1.00,1.20`)].join("\n"));
  const results = new Map();
  for (let round = 0; round < rounds; round++) {
    let operator;
    const db = await withNeighbour(undefined, results, async (url, measure) => {
      ({ operator } = await createSession(url, settings(1, 0)));
      await measure("loading a chain of 50,000 series", async () => {
        const headers = { authorization: `Bearer ${operator}` };
        const reply = await fetch(`${url}/v1/control/chain`, { method: "POST", headers, body });
        check("The count of new series", (await reply.json()).added, SERIES);
      });
    });
    const used = await withNeighbour(db, results, (url, measure) =>
      measure("loading a session of 50,000 quoted series", () => ask(url, operator, "GET", "/v1/session")),
    );
    for (const file of [db, used]) discard(file);
  }
  return linesOf(results);
}
