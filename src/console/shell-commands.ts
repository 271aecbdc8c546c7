// Commands to paste into a POSIX shell. They hold no comments, which an interactive zsh would run.
import type { Series } from "../contract/instruments.js";
import type { SessionView } from "../contract/sessions.js";
import type { Tokens } from "./data/tokens.js";
import { toCents, toPrice } from "./format.js";

/** The example's limit is this far above the offer, so that it is still valid after the market has drifted. */
const THROUGH_CENTS = 100;

/** Quotes a text as one word of the shell, whatever it holds. */
function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function curl(variable: string, path: string, body?: object): string {
  const command = `curl -sS "$CUBE_URL${path}" -H "Authorization: Bearer $${variable}"`;
  return body ? `${command} \\\n  -d ${quoted(JSON.stringify(body))}` : command;
}

function field(name: string): string {
  return `$(printf %s "$PAIR" | sed -n 's/.*"${name}":"\\([^"]*\\)".*/\\1/p')`;
}

function auction(session: SessionView, { operator }: Tokens, { id, nbbo }: Series): string {
  const price = toPrice(toCents(nbbo.ask?.price ?? "0.00") + THROUGH_CENTS);
  const pair = { instrument: id, side: "buy", quantity: 100, price, contra: { guarantee: "autoMatch" } };
  const response = `'{"side":"sell","quantity":50,"price":"'"$PRICE"'"}'`;
  const stepped = session.clock === "manual" && operator !== null;
  return [
    `PAIR=$(${curl("CUBE_BROKER", "/v1/auctions", pair)}); echo "$PAIR"`,
    `AUCTION=${field("auctionId")}`,
    `PRICE=${field("initiatingPrice")}`,
    `${curl("CUBE_TOKEN", "/v1/auctions/$AUCTION/responses")} \\\n  -d ${response}; echo`,
    stepped ? `${curl("CUBE_OPERATOR", "/v1/control/clock/advance", { ms: session.windowMs.max })}; echo` : "sleep 1",
    `${curl("CUBE_TOKEN", "/v1/auctions/$AUCTION")}; echo`,
  ].join("\n");
}

/** The commands, keyed by their captions, in the order in which to run them. */
export function commandsFor(
  url: string,
  session: SessionView,
  tokens: Tokens,
  series?: Series,
): Record<string, string> {
  const [broker, responder = broker] = tokens.firms;
  const variables = {
    CUBE_URL: url,
    CUBE_TOKEN: responder?.token ?? tokens.operator,
    CUBE_BROKER: broker?.token,
    CUBE_OPERATOR: tokens.operator,
  };
  const exports = Object.entries(variables).flatMap(([name, value]) =>
    value ? [`export ${name}=${quoted(value)}`] : [],
  );
  return {
    [`Set up a shell as ${responder?.id ?? "the operator"}`]: exports.join("\n"),
    ...(responder &&
      series && { "Start an auction, answer it, and read the result": auction(session, tokens, series) }),
    "Read the stream as a list": `${curl("CUBE_TOKEN", "/v1/events?after=0&limit=20")}; echo`,
  };
}

export function certifyCommand(url: string): string {
  return `npx --no-install cube-sandbox certify --url ${quoted(url)}`;
}
