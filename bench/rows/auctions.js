import { inRounds, line } from "../support/figures.js";
import { manualSession, playAuctions, startInProcess } from "../support/in-process.js";

const AUCTIONS = 5000;

async function auctionsPerSecond(sideBySide) {
  const server = await startInProcess();
  const { session } = await manualSession(server, 6, sideBySide);
  const start = performance.now();
  for (let played = 0; played < AUCTIONS; played += sideBySide) await playAuctions(server, session, sideBySide);
  const rate = (AUCTIONS * 1000) / (performance.now() - start);
  await server.close();
  return rate;
}

export async function auctions(rounds) {
  const lines = [];
  for (const [what, sideBySide] of [
    ["50 side by side", 50],
    ["one at a time", 1],
  ]) {
    const results = await inRounds(rounds + 1, { ours: () => auctionsPerSecond(sideBySide) });
    lines.push(line(`Whole auctions in process, ${what}`, results.slice(1), { unit: "/s", compare: "none" }));
  }
  return lines;
}
