// A sound responder and a sound broker. A test changes one habit of one of them.
import type { Link } from "./virtual.js";

export const cents = (price: string) => Math.round(Number(price) * 100);
export const dollars = (price: number) => (price / 100).toFixed(2);
export const number = (rfr: any) => Number(rfr.auctionId.slice(1));

/** A price this many cents better for the CUBE Order than the initiating price. */
export const improved = (rfr: any, by: number) => dollars(cents(rfr.initiatingPrice) + (rfr.side === "buy" ? -by : by));

export interface Firm extends Link {
  /** Sends an order, with this program's way of retrying. */
  send(path: string, body: any): ReturnType<Link["call"]>;
  /** The sound response to an RFR, with any field changed. */
  answer(rfr: any, changes?: object): ReturnType<Link["call"]>;
  /** The sound pair for an instruction, with any field changed. */
  submit(instruction: any, changes?: object): ReturnType<Link["call"]>;
  /** The last `bbo` event of each instrument. */
  markets: Map<string, any>;
}

const SOUND = {
  onRfr: (rfr: any, firm: Firm): unknown => firm.answer(rfr),
  onOrder: (instruction: any, firm: Firm): unknown => firm.submit(instruction),
  /** Sees each event before the program's other habits do. */
  onEvent: (_event: any, _firm: Firm): unknown => undefined,
  /** How long a stream may be silent before the program drops it. Undefined means no limit. */
  watchdogMs: undefined as number | undefined,
  /** What to send after a lost reply. Undefined sends nothing. */
  afterLoss: (body: any): any => body,
  afterLossMs: 20,
  /** How long to wait after a 429; undefined to give up. */
  afterThrottleMs: (retryAfter: number): number | undefined => retryAfter * 1000,
  resumeFrom: (lastSeq: number): number | undefined => lastSeq,
  reconnectMs: 250,
  streams: 1,
  cancelOnDisconnect: false,
  dropsSeen: true,
  skipsStale: true,
  legsOf: (fill: any): any[] => fill.legs ?? [{ ...fill, series: fill.instrument }],
  /** The positions to report. Undefined sends no report. */
  positions: async (booked: any[], _firm: Firm): Promise<any[] | undefined> => booked,
};

export type Habits = Partial<typeof SOUND>;

export function program(changes: Habits = {}) {
  const habits = { ...SOUND, ...changes };
  return (link: Link) => {
    const booked = new Map<string, number>();
    let lastSeq = 0;
    let connectedAt = 0;
    let quietChecks = 0;

    const firm: Firm = {
      ...link,
      markets: new Map(),
      async send(path, body) {
        const answer = await link.call("POST", path, body);
        const again = answer.status === 0 ? habits.afterLoss(body) : body;
        const waitMs = { 0: habits.afterLossMs, 429: habits.afterThrottleMs(answer.retryAfter) }[answer.status];
        if (again === undefined || waitMs === undefined) return answer;
        await link.sleep(waitMs);
        return link.call("POST", path, again);
      },
      answer: (rfr, changed) =>
        firm.send(`/v1/auctions/${rfr.auctionId}/responses`, {
          clientOrderId: rfr.auctionId,
          side: rfr.side === "buy" ? "sell" : "buy",
          quantity: rfr.quantity,
          price: rfr.initiatingPrice,
          ...changed,
        }),
      submit: ({ seq, time, type, firm: _, action, instructionId, ...order }, changed) =>
        firm.send("/v1/auctions", {
          clientOrderId: instructionId,
          ...order,
          contra: { guarantee: "stop", price: order.price },
          ...changed,
        }),
    };

    async function report() {
      const list = [...booked].map(([instrument, quantity]) => ({ instrument, quantity }));
      const positions = await habits.positions(list, firm);
      if (positions) await link.call("POST", "/v1/certification/positions", { positions });
    }

    /** A watchdog that checks ten times in each period, which is precise enough and keeps the run short. */
    async function watch(periodMs: number) {
      for (;;) {
        await link.sleep(periodMs / 10);
        if (++quietChecks % 10 === 0) link.disconnect();
      }
    }

    function handle(event: any) {
      quietChecks = 0;
      if (event.type === "hello") connectedAt = Date.parse(event.time);
      if (event.seq === undefined || (habits.dropsSeen && event.seq <= lastSeq)) return;
      lastSeq = event.seq;
      if (event.type === "bbo") firm.markets.set(event.instrument, event);
      habits.onEvent(event, firm);
      if (event.type === "rfr" && !(habits.skipsStale && connectedAt - Date.parse(event.time) > 750))
        habits.onRfr(event, firm);
      if (event.action === "submitPairedOrder") habits.onOrder(event, firm);
      if (event.action === "reportPositions") report();
      for (const { series, side, quantity } of event.type === "fill" ? habits.legsOf(event) : [])
        booked.set(series, (booked.get(series) ?? 0) + (side === "buy" ? quantity : -quantity));
    }

    async function reconnect() {
      do await link.sleep(habits.reconnectMs);
      while (!(await link.connect(habits.resumeFrom(lastSeq), handle, reconnect, habits.cancelOnDisconnect)));
    }

    if (habits.watchdogMs) watch(habits.watchdogMs);
    for (let stream = 0; stream < habits.streams; stream++)
      link.connect(0, handle, reconnect, habits.cancelOnDisconnect);
  };
}

export const broker = (changes: Habits = {}) => program({ onRfr: () => {}, ...changes });

export const after = (ms: number | ((rfr: any) => number)): Habits => ({
  onRfr: async (rfr, firm) => {
    await firm.sleep(typeof ms === "number" ? ms : ms(rfr));
    await firm.answer(rfr);
  },
});

export const answering = (changes: (rfr: any, firm: Firm) => object): Habits => ({
  onRfr: (rfr, firm) => firm.answer(rfr, changes(rfr, firm)),
});
