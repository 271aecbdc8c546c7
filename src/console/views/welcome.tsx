import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Report } from "../../contract/certification.js";
import type { SessionCreated, SessionView } from "../../contract/sessions.js";
import { EXAMPLE_FIRMS } from "../auction/example.js";
import { asFailure, call, Failure } from "../data/api.js";
import { goTo, type View } from "../data/hash-route.js";
import { useAction } from "../data/hooks.js";
import { NO_TOKENS, type Tokens, withToken } from "../data/tokens.js";
import { Form, Text, useField } from "../ui/form.js";
import { Feedback } from "../ui/panel.js";
import { AdminKey, type AdminProps, wantsKey } from "./admin-key.js";

type Clock = SessionView["clock"];

/** A simulation that is slow enough for a person to follow. */
const USUAL_SIMULATION = { auctionsPerSecond: 1, rivals: 4 };

const CHOICES: readonly { clock: Clock; title: string; text: string }[] = [
  {
    clock: "realtime",
    title: "Live market",
    text: "House firms quote, start auctions and compete, in real time. Watch them, or point your program at it.",
  },
  {
    clock: "manual",
    title: "Manual clock",
    text: "Time moves only when you step it. Start an auction, answer it by hand, and see each rule at work.",
  },
];

/**
 * Throws for the token of an unfinished certification. The page's own stream would start the run, or would be taken for
 * the firm's program reconnecting.
 */
async function checkNotBeingCertified(token: string): Promise<void> {
  const report = await call<Report>(token, "GET", "/v1/certification").catch((error) => {
    if (asFailure(error).code !== "NOT_FOUND") throw error;
  });
  if (!report || report.status === "finished") return;
  throw new Failure("FORBIDDEN", "That token's certification has not finished. Follow it under Certification.");
}

interface WelcomeProps extends AdminProps {
  readonly setTokens: (tokens: Tokens) => void;
}

export function Welcome({ adminKey, setAdminKey, setTokens }: WelcomeProps): VNode {
  const { busy, feedback, run } = useAction();
  const [wanted, setWanted] = useState<Clock>("realtime");
  const token = useField("");
  const enter = (view: View, tokens: Tokens): void => {
    goTo(view);
    setTokens(tokens);
  };
  const create = (clock: Clock, key: string | undefined): Promise<void> =>
    run(async () => {
      setWanted(clock);
      const body = { name: "console", clock, firms: EXAMPLE_FIRMS };
      const { operatorToken, firms } = await call<SessionCreated>(key, "POST", "/v1/sessions", body);
      if (clock === "realtime") await call(operatorToken, "PUT", "/v1/control/simulation", USUAL_SIMULATION);
      enter("connect", { operator: operatorToken, firms });
    });
  const retryWith = (key: string): void => {
    setAdminKey(key);
    void create(wanted, key);
  };
  const join = async (): Promise<void> => {
    const typed = token.value.trim();
    await checkNotBeingCertified(typed);
    enter("trade", withToken(NO_TOKENS, typed, (await call<SessionView>(typed, "GET", "/v1/session")).firm));
  };
  return (
    <div class="welcome">
      <h2>A private exchange for the CUBE auction</h2>
      <p class="dim">Your own series, firms, books and clock, under NYSE American Rules 971.1NY and 971.2NY.</p>
      <div class="choices">
        {CHOICES.map(({ clock, title, text }) => (
          <button key={clock} type="button" aria-busy={busy} onClick={() => create(clock, adminKey)}>
            <b>{title}</b> <span>{text}</span>
          </button>
        ))}
      </div>
      {wantsKey(feedback) ? <AdminKey adminKey={adminKey} setAdminKey={retryWith} /> : <Feedback of={feedback} />}
      <Form action="Join" submit={join}>
        <Text label="Or join a session with one of its tokens" field={token} hint="The operator's or a firm's" secret />
      </Form>
      <p class="dim small">Not affiliated with NYSE. Its reports are not the exchange's own certification.</p>
    </div>
  );
}
