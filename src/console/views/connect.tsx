// The session's tokens, and commands that use them.
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { FirmToken, SessionView } from "../../contract/sessions.js";
import { call, Failure } from "../data/api.js";
import { linkTo } from "../data/hash-route.js";
import { useAction } from "../data/hooks.js";
import { NO_TOKENS, withToken } from "../data/tokens.js";
import { OPERATOR, send, useWorkspace } from "../data/workspace.js";
import { ms } from "../format.js";
import { commandsFor } from "../shell-commands.js";
import { Copyable } from "../ui/copy.js";
import { Form, Text, useField } from "../ui/form.js";
import { Facts, Feedback, Panel } from "../ui/panel.js";

function TokensPanel(): VNode {
  const workspace = useWorkspace();
  const { tokens, setTokens, session } = workspace;
  const newFirm = useField("", String(tokens.firms.length));
  const pasted = useField("", String(tokens.firms.length));
  const addFirm = async (): Promise<void> => {
    const body = { id: newFirm.value.trim().toUpperCase() };
    const { id, token } = await send<FirmToken>(workspace, OPERATOR, "POST", "/v1/control/firms", body);
    setTokens(withToken(tokens, token, id));
  };
  const addToken = async (): Promise<void> => {
    const token = pasted.value.trim();
    const { id, firm } = await call<SessionView>(token, "GET", "/v1/session");
    if (id !== session.id) throw new Failure("FORBIDDEN", "That token is of another session. Leave this one first.");
    setTokens(withToken(tokens, token, firm));
  };
  return (
    <Panel title="Tokens" class="tokens">
      <p class="dim">The server shows a token once. This tab keeps them until it closes.</p>
      {tokens.operator !== null && <Copyable label="Operator" text={tokens.operator} />}
      {tokens.firms.map(({ id, token }) => (
        <Copyable key={id} label={id} text={token} />
      ))}
      {tokens.operator !== null && (
        <Form action="Add firm" submit={addFirm}>
          <Text label="New firm" field={newFirm} hint="1 to 16 of A-Z and 0-9" />
        </Form>
      )}
      <Form action="Add token" submit={addToken}>
        <Text label="Another token of this session" field={pasted} secret />
      </Form>
    </Panel>
  );
}

function Commands(): VNode {
  const { session, tokens, live } = useWorkspace();
  // The commands are not rebuilt as the market moves, or the user could not select their text.
  const commands = useMemo(() => {
    const series = [...live.market.series.values()].find(({ status, nbbo }) => status === "open" && nbbo.ask);
    return commandsFor(location.origin, session, tokens, series);
  }, [tokens]);
  return (
    <Panel title="Commands">
      {Object.entries(commands).map(([label, text]) => (
        <Copyable key={label} label={label} text={text} />
      ))}
      <p class="dim">
        A program follows the WebSocket at <code>/v1/stream</code>, and answers each <code>rfr</code> event. See the{" "}
        <a href="/docs">routes</a> and the <a href="/asyncapi.json">stream's frames</a>.
      </p>
    </Panel>
  );
}

const ENDINGS = {
  Leave: "This tab forgets the tokens. The session stays on the server.",
  Delete: "The session and its history are removed for good.",
};

function Session(): VNode {
  const workspace = useWorkspace();
  const { session, tokens, setTokens } = workspace;
  const [asked, ask] = useState<keyof typeof ENDINGS | undefined>(undefined);
  const { feedback, run } = useAction();
  const end = async (): Promise<void> => {
    if (asked === "Delete") await send(workspace, OPERATOR, "DELETE", "/v1/session");
    setTokens(NO_TOKENS);
  };
  const facts = {
    Name: session.name ?? undefined,
    Id: session.id,
    "Seen as": session.firm ?? "Operator",
    Window: `${session.windowMs.min} to ${ms(session.windowMs.max)}`,
    Seed: session.seed,
  };
  return (
    <Panel title="Session">
      <Facts of={facts} />
      <div class="buttons">
        {(tokens.operator === null ? (["Leave"] as const) : (["Leave", "Delete"] as const)).map((name) => (
          <button
            key={name}
            type="button"
            aria-expanded={asked === name}
            onClick={() => ask(asked === name ? undefined : name)}
          >
            {name}…
          </button>
        ))}
      </div>
      {asked && (
        <div class="buttons">
          <button type="button" class="sell" onClick={() => run(end)}>
            {asked} the session
          </button>
          <span class="dim">{ENDINGS[asked]}</span>
        </div>
      )}
      <Feedback of={feedback} />
    </Panel>
  );
}

const SHORTCUTS = {
  "1 to 6": "Views",
  "p r o q l m": "Tickets",
  "b a": "Books, auctions; then arrows",
  "t w": "Tape, working orders",
  "/": "Filter the books",
  f: "Follow the latest auction",
  "s e": "Step the clock, run to the end",
  Esc: "Leave a field",
};

export function Connect(): VNode {
  return (
    <div class="page connect">
      <section class="ready">
        <h2>The session is open</h2>
        <p class="dim">Point a program at it with these tokens, or trade by hand.</p>
        <button type="button" class="primary" onClick={() => location.assign(linkTo("trade"))}>
          Go to the trading screen →
        </button>
      </section>
      <div class="pile">
        <TokensPanel />
        <Session />
      </div>
      <div class="pile">
        <Commands />
        <Panel title="Keyboard" class="shortcuts">
          <Facts of={SHORTCUTS} />
        </Panel>
      </div>
    </div>
  );
}
