// A firm's end of a FIX connection. It checks every message that it receives against the dialect's table.
import { once } from "node:events";
import { connect } from "node:net";
import { expect } from "vitest";
import { FIELDS } from "../../src/fix/dialect/fields.js";
import { HEADER, MESSAGES_BY_TYPE, PARTIES_BY_LAYER, TRAILER } from "../../src/fix/dialect/messages.js";
import type { ServerOptions } from "../../src/server.js";
import { A, B, ok, quote, testServer, testSession } from "../support/sandbox.js";
import { changed, fromFirm, like, parse, type Received, split } from "./messages.js";

export interface Credentials {
  port: number;
  senderCompId: string;
  password: string;
}

function checkAgainstTable(message: Received) {
  const own = MESSAGES_BY_TYPE.get(message[35])!.members.flatMap((member) => [member, ...(member.group ?? [])]);
  const members = [...HEADER, ...PARTIES_BY_LAYER.session, ...own, ...TRAILER];
  const lacks = members.filter(({ tag, presence }) => presence === "required" && tag !== 336 && !(tag in message));
  const strays = Object.entries(message).filter(([tag, value]) => {
    const { format } = FIELDS.get(Number(tag)) ?? {};
    const isValid = format?.isWellFormed(value) && (format.values?.has(value) ?? true);
    return !isValid || !members.some((member) => member.tag === Number(tag));
  });
  if (lacks.length + strays.length > 0)
    throw new Error(`${JSON.stringify(message)} lacks ${lacks.map(({ tag }) => tag)} or should not have ${strays}`);
}

/** Expects exactly one message for each pattern, with that pattern's values in the tags that it names. */
export function expectMessages(messages: Received[], ...patterns: string[]) {
  const actual = messages.map((message, index) => like(patterns[index] ?? "35=|11=|150=|58=", message));
  expect(actual).toEqual(patterns);
}

/** Connects without logging on. The socket closes when its server does. */
export async function connectFix(credentials: Credentials, firstSeq = 1) {
  const socket = connect({ host: "127.0.0.1", port: credentials.port, noDelay: true }).setEncoding("latin1");
  const all: Received[] = [];
  let [rest, taken, isClosed] = ["", 0, false];
  let wake = () => {};
  socket.on("data", (text) => {
    const [messages, left] = split(rest + text);
    rest = left;
    for (const message of messages.map(parse)) {
      checkAgainstTable(message);
      all.push(message);
    }
    wake();
  });
  const closed = new Promise<void>((resolve) => socket.on("error", () => {}).on("close", () => resolve()));
  void closed.then(() => {
    isClosed = true;
    wake();
  });
  await once(socket, "connect");

  const client = {
    socket,
    credentials,
    all,
    closed,
    /** The MsgSeqNum(34) of the client's next message. */
    seq: firstSeq,
    encode: (message: string) => fromFirm(credentials.senderCompId, client.seq++, message),
    send: (...messages: string[]) => void socket.write(messages.map(client.encode).join(""), "latin1"),
    /** The messages not yet taken, up to the first that fits; or all of them, if the connection closes first. */
    async until(fits: (message: Received) => boolean) {
      const from = taken;
      for (;;) {
        while (taken < all.length) if (fits(all[taken++])) return all.slice(from, taken);
        if (isClosed) return all.slice(from);
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    },
    next: async () => (await client.until(() => true))[0],
    untilClosed: () => client.until(() => false),
    /** Sends messages and then a Test Request, and returns all that arrives before the matching Heartbeat. */
    async exchange(...messages: string[]) {
      const id = `sync${client.seq}`;
      client.send(...messages, `35=1|112=${id}`);
      const got = await client.until((message) => message[112] === id);
      expect(got.pop()?.[112], "the connection is still open").toBe(id);
      return got;
    },
    /** Sends one message or none, and expects exactly these in return. */
    async expect(message: string | undefined, ...patterns: string[]) {
      const got = await client.exchange(...(message === undefined ? [] : [message]));
      expectMessages(got, ...patterns);
      return got;
    },
    sendLogon: (changes?: string) =>
      client.send(changed(`35=A|98=0|108=60|553=${credentials.senderCompId}|554=${credentials.password}`, changes)),
    async logOut() {
      client.send("35=5");
      return client.untilClosed();
    },
  };
  return client;
}

export type FixClient = Awaited<ReturnType<typeof connectFix>>;

export async function logOn(credentials: Credentials, changes?: string, firstSeq = 1) {
  const client = await connectFix(credentials, firstSeq);
  client.sendLogon(changes);
  expect((await client.next())?.[35]).toBe("A");
  return client;
}

export const newLogin = (firm, body = {}): Promise<Credentials> => ok(firm.post("/v1/fix/logins", body));

/** A is 1.00 to 1.20 away, and the spread of A and B is 0.30 to 0.80. */
export const MARKET = {
  series: [
    { symbol: A, ticks: "allPenny", awayQuote: quote("1.00", "1.20"), quote: quote("0.95", "1.25") },
    { symbol: B, ticks: "allPenny", quote: quote("0.45", "0.65") },
    { symbol: "XYZ270115P00051750", ticks: "standard" },
    { symbol: "ABC270115C00050000" },
  ],
};

/** A server that listens for FIX, and a session on it. `fix("MM1")` logs a firm on. */
export async function fixSession(options: ServerOptions = {}, settings = {}) {
  const server = await testServer({ fixPort: 0, ...options });
  const session = await testSession(server.url, { ...MARKET, ...settings });
  const fix = async (firm: string, logon?: string) => logOn(await newLogin(session.firms[firm]), logon);
  return { server, ...session, fix };
}
