// A firm's FIX logins, and the one that is chosen with its messages.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { FixLogin, FixLoginCreated } from "../../contract/fix.js";
import type { Page } from "../../contract/lists.js";
import { useAction, usePollCount, useResource } from "../data/hooks.js";
import { send, useWorkspace } from "../data/workspace.js";
import { count } from "../format.js";
import { Copyable } from "../ui/copy.js";
import { Form, Select, Text, useField } from "../ui/form.js";
import { Empty, Facts, Feedback, Panel } from "../ui/panel.js";
import { type Column, Table } from "../ui/table.js";
import { FixMessages } from "./fix-messages.js";

const LOGINS = "/v1/fix/logins";
const POLL_MS = 1000;

function NewLogin({ firm, onMade }: { readonly firm: string; readonly onMade: (name: string) => void }): VNode {
  const workspace = useWorkspace();
  const [name, password] = [useField("", firm), useField("", firm)];
  const [made, setMade] = useState<FixLoginCreated | undefined>(undefined);
  const submit = async (): Promise<void> => {
    const body = { senderCompId: name.value.trim() || undefined, password: password.value || undefined };
    const login = await send<FixLoginCreated>(workspace, firm, "POST", LOGINS, body);
    setMade(login);
    onMade(login.senderCompId);
  };
  return (
    <Panel title="New login">
      <Form action="Get a login" submit={submit}>
        <Text label="SenderCompID" field={name} hint="made up if empty" />
        <Text label="Password" field={password} hint="made up if empty" secret />
      </Form>
      {made && (
        <>
          <Facts
            of={{
              Address: `${made.host}:${made.port}`,
              SenderCompID: made.senderCompId,
              TargetCompID: made.targetCompId,
            }}
          />
          <Copyable label="Password, shown once" text={made.password} />
        </>
      )}
      <p class="dim">
        An engine needs <a href="/v1/fix/dictionary.xml">our dictionary</a>. To start both sequence numbers at 1, get
        the login again with its password.
      </p>
    </Panel>
  );
}

function DeleteLogin({ firm, name }: { readonly firm: string; readonly name: string }): VNode {
  const workspace = useWorkspace();
  const [isAsked, ask] = useState(false);
  const { feedback, run } = useAction();
  const remove = (): Promise<void> => run(() => send(workspace, firm, "DELETE", `${LOGINS}/${name}`));
  return (
    <div class="buttons">
      <button type="button" aria-expanded={isAsked} onClick={() => ask(!isAsked)}>
        Delete {name}…
      </button>
      {isAsked && (
        <button type="button" class="sell" onClick={remove}>
          Delete it, with its messages
        </button>
      )}
      <Feedback of={feedback} />
    </div>
  );
}

function columnsFor(chosen: FixLogin, choose: (name: string) => void): Column<FixLogin>[] {
  const name = ({ senderCompId }: FixLogin): VNode => (
    <button type="button" aria-pressed={senderCompId === chosen.senderCompId} onClick={() => choose(senderCompId)}>
      {senderCompId}
    </button>
  );
  return [
    { title: "SenderCompID", cell: name },
    { title: "State", cell: ({ loggedOn }) => (loggedOn ? "Logged on" : "Away") },
    { title: "Next in", class: "tight", cell: ({ nextInboundSeq }) => count(nextInboundSeq) },
    { title: "Next out", class: "tight", cell: ({ nextOutboundSeq }) => count(nextOutboundSeq) },
  ];
}

export function Fix(): VNode {
  const { firms } = useWorkspace().tokens;
  const firm = useField(firms[0]?.id ?? "");
  const picked = useField("", firm.value);
  const token = firms.find(({ id }) => id === firm.value)?.token;
  const polls = usePollCount(POLL_MS);
  const { value, failure, loading } = useResource<Page<FixLogin>>(
    token,
    token && LOGINS,
    `${polls} ${picked.value}`,
    0,
  );
  if (token === undefined) {
    return (
      <Empty>
        <h3>FIX logins belong to firms</h3>
        <p>Add a firm's token under Connect.</p>
      </Empty>
    );
  }
  const logins = loading ? [] : (value?.items ?? []);
  const chosen = logins.find(({ senderCompId }) => senderCompId === picked.value) ?? logins[0];
  const firmChoice = <Select label="Firm" field={firm} options={firms.map(({ id }) => id)} nameOf={(id) => id} />;
  return (
    <div class="page fix">
      <div class="pile">
        <Panel title="FIX logins" tools={firmChoice}>
          <Feedback of={failure} />
          {chosen ? (
            <>
              <Table label="Logins" columns={columnsFor(chosen, picked.set)} rows={logins} />
              <DeleteLogin key={chosen.senderCompId} firm={firm.value} name={chosen.senderCompId} />
            </>
          ) : (
            <Empty>{!loading && <p>{firm.value} has no login.</p>}</Empty>
          )}
        </Panel>
        <NewLogin key={firm.value} firm={firm.value} onMade={picked.set} />
      </div>
      {chosen && <FixMessages key={chosen.senderCompId} token={token} login={chosen} />}
    </div>
  );
}
