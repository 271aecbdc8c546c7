// A login's messages, newest first. Each opens to show its fields by name.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { FixField, FixLogin, FixMessage } from "../../contract/fix.js";
import type { Page } from "../../contract/lists.js";
import { useResource } from "../data/hooks.js";
import { count } from "../format.js";
import { Copyable } from "../ui/copy.js";
import { Check, isOn, useField } from "../ui/form.js";
import { Empty, Feedback, Panel } from "../ui/panel.js";

/** Messages in a page: few enough that one reply holds them all, however long they are. */
const PAGE_ITEMS = 60;
const [SEQ, TYPE, TEXT] = [34, 35, 58];
/** The tags that a closed row shows: ids, status, side, size and price, and a session-level message's numbers. */
const HEADLINE = [11, 41, 150, 54, 38, 44, 32, 31, 45, 7, 16, 36, 112];

const written = ({ tag, value }: FixField): string => (tag === null ? value : `${tag}=${value}`);
const first = ({ fields }: FixMessage, wanted: number): FixField | undefined =>
  fields.find(({ tag }) => tag === wanted);

function FieldRow({ tag, name, value, meaning }: FixField): VNode {
  return (
    <li>
      <span class="dim">{tag}</span>
      <span class={name === null ? "sell" : "dim"}>{name ?? "Not defined"}</span>
      <span>
        {value} {meaning !== null && <i class="dim">{meaning}</i>}
      </span>
    </li>
  );
}

function Message(message: FixMessage): VNode {
  const [isOpen, setOpen] = useState(false);
  const { direction, fields, note } = message;
  const type = first(message, TYPE);
  const isFill = first(message, 32)?.value !== "0";
  const headline = HEADLINE.flatMap((tag) => (isFill || (tag !== 31 && tag !== 32) ? (first(message, tag) ?? []) : []));
  return (
    <details class={direction} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <span class="way">{direction === "inbound" ? "In" : "Out"}</span>
        <span class="dim">{first(message, SEQ)?.value}</span>
        <b>{type?.meaning ?? `35=${type?.value ?? ""}`}</b>
        <span class="headline">
          {headline.map(({ tag, name, value, meaning }) => (
            <span key={tag}>
              <span class="dim">{name}</span> {meaning ?? value}{" "}
            </span>
          ))}
          <span class={note === undefined ? undefined : "sell"}>{first(message, TEXT)?.value}</span>
        </span>
      </summary>
      {isOpen && (
        <>
          {note !== undefined && <p class="sell">{note}</p>}
          <ol class="fields">
            {fields.map((field, index) => (
              <FieldRow key={index} {...field} />
            ))}
          </ol>
          <Copyable label="As text" text={fields.map((field) => `${written(field)}|`).join("")} />
        </>
      )}
    </details>
  );
}

export function FixMessages({ token, login }: { readonly token: string; readonly login: FixLogin }): VNode {
  const heartbeats = useField("on");
  /** The number of the last message shown, while the user is on an older page. Undefined to follow the newest. */
  const [heldAt, holdAt] = useState<number | undefined>(undefined);
  const last = Math.min(heldAt ?? login.messages, login.messages);
  const after = Math.max(0, last - PAGE_ITEMS);
  const path = `/v1/fix/logins/${login.senderCompId}/messages?after=${after}&limit=${Math.max(1, last - after)}`;
  const { value, failure } = useResource<Page<FixMessage, number>>(token, path, last, 0);
  const shown = (value?.items ?? []).filter((message) => isOn(heartbeats) || first(message, TYPE)?.value !== "0");
  const tools = (
    <>
      <Check label="Heartbeats" field={heartbeats} />
      {last > 0 && (
        <span class="dim">
          {count(after + 1)} to {count(last)} of {count(login.messages)}
        </span>
      )}
      <button type="button" disabled={after === 0} onClick={() => holdAt(after)}>
        Older
      </button>
      <button
        type="button"
        disabled={heldAt === undefined}
        onClick={() => holdAt(last + PAGE_ITEMS < login.messages ? last + PAGE_ITEMS : undefined)}
      >
        Newer
      </button>
    </>
  );
  return (
    <Panel title="Messages" class="messages" tools={tools}>
      <Feedback of={failure} />
      {shown.reverse().map((message) => (
        <Message key={message.number} {...message} />
      ))}
      {last === 0 && (
        <Empty>
          <h3>No messages yet</h3>
          <p>A Logon that is refused is not listed. Its Logout says why, and so does the server's log.</p>
        </Empty>
      )}
    </Panel>
  );
}
