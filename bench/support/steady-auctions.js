// A steady stream of real-time auctions, with responders that follow it.
import { setTimeout as sleep } from "node:timers/promises";
import { parseTime } from "../../dist/contract/format.js";
import { createSession, openConnection, openConnections, openStream } from "./http.js";
import { pair, response, settings } from "./market.js";

export const RESPONDERS = 21;
const SERIES = 2000;

export const wallMs = () => performance.timeOrigin + performance.now();

/** The moment at which an `auctionEnded` frame's auction was due to end. */
export const dueMs = (event) => event.due ?? parseTime(event.time) / 1000;

/** Sends paired orders evenly, whether or not earlier ones have been answered. Each series has time to finish. */
export async function startAuctions(url, token, perSecond, seconds, path = "/v1/auctions") {
  const connections = await openConnections(url, 8);
  const answers = [];
  const start = performance.now();
  while (answers.length < perSecond * seconds) {
    const owed = Math.min(perSecond * seconds, ((performance.now() - start) * perSecond) / 1000);
    for (let index = answers.length; index < owed; index++) {
      answers.push(connections[index % 8].must(token, "POST", path, pair(index % SERIES)));
    }
    await sleep(1);
  }
  await Promise.all(answers);
  for (const connection of connections) connection.close();
  return { count: answers.length, seconds: (performance.now() - start) / 1000 };
}

export const steadySession = (url, responders = RESPONDERS) => createSession(url, settings(1 + responders, SERIES));

/** Answers every RFR at once. `answers` gets the time from each auction's start to its response's acceptance. */
export async function startResponder(url, token, index, answers) {
  const connection = await openConnection(url);
  const stream = await openStream(url, token, (frame) => {
    if (!frame.includes('"type":"rfr"')) return;
    const { auctionId } = JSON.parse(frame);
    const sent = connection.send(token, "POST", `/v1/auctions/${auctionId}/responses`, response(index, auctionId));
    answers.push(
      sent.then(({ status, text }) => (status === 201 ? JSON.parse(text).responseMs : Number.POSITIVE_INFINITY)),
    );
  });
  return {
    close() {
      stream.close();
      connection.close();
    },
  };
}
