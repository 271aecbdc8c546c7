import { testServer, testSession } from "../support/sandbox.js";

export const PATH = "/v1/control/simulation";

/** The default series, and the usual window. */
export const DEFAULT_MARKET = { series: undefined, windowMs: undefined };

export const chain = (count: number, more = {}) =>
  Array.from({ length: count }, (_, index) => ({
    symbol: `XYZ270115${index % 2 ? "P" : "C"}${String(50_000 + 500 * (index >> 1)).padStart(8, "0")}`,
    ticks: ["penny", "standard", "allPenny"][index % 3],
    ...more,
  }));

export async function simulated(pace: object, settings = {}, server = {}) {
  const session = await testSession((await testServer(server)).url, { seed: 7, ...DEFAULT_MARKET, ...settings });
  const reply = await session.operator.put(PATH, pace);
  if (reply.status !== 200) throw new Error(reply.text);
  return session;
}

export const ofType = (events: any[], type: string) => events.filter((event) => event.type === type);
