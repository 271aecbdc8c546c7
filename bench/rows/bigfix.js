import { LOGIN, logOn } from "../support/fix.js";
import { ask, check, discard, linesOf, ORDERS, oneSeries, priceOf, withNeighbour } from "../support/holds.js";
import { createSession } from "../support/http.js";

const dayOrder = (count) =>
  `115=BNCH|11=o-${count}|38=1|40=2|44=${priceOf(count)}|54=1|55=XYZ|167=OPT|200=202701|205=15|201=1|202=0.5|` +
  "59=0|77=O|204=1|386=1|336=2|";

export async function bigfix(rounds) {
  const results = new Map();
  let token;
  const db = await withNeighbour(undefined, results, async (url) => {
    [token] = (await createSession(url, oneSeries(1))).tokens;
    const connection = await logOn((await ask(url, token, "POST", "/v1/fix/logins", LOGIN)).port);
    await connection.send(dayOrder, (sent) => sent < ORDERS);
    connection.close();
  });
  for (let round = 0; round < rounds; round++) {
    const used = await withNeighbour(db, results, async (url, measure) => {
      await measure("loading 300,000 FIX orders", () => ask(url, token, "GET", "/v1/session"));
      // The reply to a new login names the port.
      const { port } = await ask(url, token, "POST", "/v1/fix/logins", {});
      const connection = await logOn(port, 1 + ORDERS);
      await measure("a FIX bulk cancel of 300,000 orders", async () =>
        check("The count of reports", await connection.bulkCancel(), ORDERS),
      );
      check("The count of open orders", (await ask(url, token, "GET", "/v1/orders?status=open")).items.length, 0);
      connection.close();
    });
    discard(used);
  }
  return linesOf(results);
}
