// A broker: it guarantees each client's order at the order's limit price, and starts its auction.
//   cube-sandbox certify --suite initiator -- node examples/initiator.mjs
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";

const { CUBE_URL, CUBE_TOKEN } = process.env;
const headers = { authorization: `Bearer ${CUBE_TOKEN}`, "content-type": "application/json" };
const positions = new Map();
let lastSeq = 0;

/** Retries the identical body after a lost reply, a 429 or a 503. Any other error is final. */
async function post(path, body) {
  for (let attempt = 1; attempt <= 3; attempt++) {
    try {
      const response = await fetch(CUBE_URL + path, { method: "POST", headers, body: JSON.stringify(body) });
      const answer = await response.json();
      if (response.status !== 429 && response.status !== 503) return answer;
      await sleep(1000 * Number(response.headers.get("retry-after") ?? 1));
    } catch {
      await sleep(20);
    }
  }
  return { code: "GAVE_UP" };
}

async function submit({ instructionId, instrument, side, quantity, price, capacity, allOrNone, customerNotified }) {
  const order = { instrument, side, quantity, price, capacity, allOrNone, customerNotified };
  // A stop price is the only guarantee that is allowed for every kind of order.
  const contra = { guarantee: "stop", price };
  const { code } = await post("/v1/auctions", { clientOrderId: instructionId, ...order, contra });
  if (code) console.error(`${instructionId} goes back to the client: ${code}`);
}

/** Adds a fill to our positions. The client's order and the Contra Order both belong to this firm, so both count. */
function book(fill) {
  for (const { series, side, quantity } of fill.legs ?? [{ ...fill, series: fill.instrument }]) {
    positions.set(series, (positions.get(series) ?? 0) + (side === "buy" ? quantity : -quantity));
  }
}

function handle(event) {
  lastSeq = event.seq ?? lastSeq;
  if (event.type === "fill") book(event);
  else if (event.type === "certificationEnded") process.exit();
  else if (event.action === "submitPairedOrder") submit(event);
  else if (event.action === "reportPositions") {
    const list = [...positions].map(([instrument, quantity]) => ({ instrument, quantity }));
    post("/v1/certification/positions", { positions: list });
  }
}

/** Opens the stream after the last event handled, so that a reconnection neither loses nor repeats a client's order. */
function connect() {
  const stream = new WebSocket(`${CUBE_URL.replace(/^http/, "ws")}/v1/stream?after=${lastSeq}`, { headers });
  stream.on("message", (frame) => handle(JSON.parse(frame)));
  stream.on("error", (error) => error.message.includes("503") || console.error(`stream: ${error.message}`));
  stream.on("close", () => setTimeout(connect, 250));
}

if (!CUBE_URL || !CUBE_TOKEN) throw new Error("Set CUBE_URL and CUBE_TOKEN.");
connect();
