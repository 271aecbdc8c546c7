// The server's stored certification reports. They belong to no session.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ReportFormat, ReportSummary } from "../../contract/certification.js";
import type { Page } from "../../contract/lists.js";
import { download } from "../data/api.js";
import { linkTo } from "../data/hash-route.js";
import { useAction, usePollCount, useResource } from "../data/hooks.js";
import { count, ms, words } from "../format.js";
import { certifyCommand } from "../shell-commands.js";
import { Copyable } from "../ui/copy.js";
import { Empty, Feedback, Panel } from "../ui/panel.js";
import { type Column, Table } from "../ui/table.js";
import { AdminKey, type AdminProps, wantsKey } from "./admin-key.js";

const POLL_MS = 3000;
const PAGE_ITEMS = 200;
const TONES = { pass: "buy", fail: "sell", inconclusive: "warn" };
const EXTENSIONS: Record<ReportFormat, string> = { html: "html", junit: "xml", json: "json" };

function verdictOf({ verdict, status, progress }: ReportSummary): VNode {
  if (verdict) return <span class={`tag ${TONES[verdict]}`}>{words(verdict)}</span>;
  return (
    <span class="tag running">
      {status === "running" ? `${count(progress.done)} of ${count(progress.planned)}` : "Waiting"}
    </span>
  );
}

const COLUMNS: readonly Column<ReportSummary>[] = [
  { title: "Report", class: "tight", cell: ({ id }) => <a href={linkTo("certification", id)}>{id}</a> },
  { title: "Verdict", class: "tight", cell: verdictOf },
  { title: "Firm", class: "tight", cell: ({ firm }) => firm },
  { title: "Suite", class: "tight", cell: ({ suite }) => suite },
  { title: "Created, UTC", class: "tight dim", cell: ({ createdAt }) => createdAt.slice(0, 19).replace("T", " ") },
  { title: "p99", class: "number", cell: ({ latency }) => ms(latency.p99Ms) },
  { title: "Why", class: "prose dim", cell: ({ summary }) => summary },
];

function ReportList(admin: AdminProps): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const after = cursors.at(-1);
  const path = `/v1/certifications?limit=${PAGE_ITEMS}${after ? `&after=${encodeURIComponent(after)}` : ""}`;
  const { value, failure } = useResource<Page<ReportSummary>>(admin.adminKey, path, usePollCount(POLL_MS), 0);
  if (wantsKey(failure)) return <AdminKey {...admin} />;
  const next = value?.next;
  const tools = (after || next) && (
    <>
      <button type="button" disabled={!after} onClick={() => setCursors(cursors.slice(0, -1))}>
        Older
      </button>
      <button type="button" disabled={!next || next === after} onClick={() => next && setCursors([...cursors, next])}>
        Newer
      </button>
    </>
  );
  return (
    <>
      <Panel title="Certification reports" tools={tools}>
        <Feedback of={failure} />
        {value?.items.length === 0 && <Empty>No program has been graded on this server yet.</Empty>}
        {!!value?.items.length && <Table label="Reports" columns={COLUMNS} rows={value.items.toReversed()} />}
      </Panel>
      <Panel title="Certify a program">
        <Copyable label="Grade it on this server" text={certifyCommand(location.origin)} />
        <p class="dim">
          The command prints a URL and a token, and waits for your program to connect. To have it start the program, add{" "}
          <code>-- COMMAND</code>.{admin.adminKey !== undefined && " Set CUBE_ADMIN_KEY first."}
        </p>
      </Panel>
    </>
  );
}

/** The frame runs no script, and has a policy of its own that allows the report's styles. */
function ReportFrame({ html }: { readonly html: string }): VNode {
  const fill = ({ currentTarget }: Event): void => {
    const page = (currentTarget as HTMLIFrameElement).contentDocument;
    if (page) page.documentElement.innerHTML = html;
  };
  return <iframe title="Certification report" src="/console/frame" sandbox="allow-same-origin" onLoad={fill} />;
}

function OpenReport({ id, ...admin }: AdminProps & { readonly id: string }): VNode {
  const pathOf = (format: string): string => `/v1/certifications/${id}?format=${format}`;
  const { value, failure } = useResource<string>(admin.adminKey, pathOf("html"), 0, 0);
  const { feedback, run } = useAction();
  if (wantsKey(failure)) return <AdminKey {...admin} />;
  const heading = (
    <h2>
      <a href={linkTo("certification")}>Reports</a> / {id}
    </h2>
  );
  const tools = Object.entries(EXTENSIONS).map(([format, extension]) => (
    <button
      key={format}
      type="button"
      onClick={() => run(() => download(admin.adminKey, pathOf(format), `${id}.${extension}`))}
    >
      ↓ {format === "junit" ? "JUnit" : format.toUpperCase()}
    </button>
  ));
  return (
    <Panel title="Report" class="report" heading={heading} tools={tools}>
      <Feedback of={feedback ?? failure} />
      {value && <ReportFrame key={value} html={value} />}
    </Panel>
  );
}

export function Certifications({ opened, ...admin }: AdminProps & { readonly opened: string | undefined }): VNode {
  return (
    <div class="page">{opened ? <OpenReport key={opened} id={opened} {...admin} /> : <ReportList {...admin} />}</div>
  );
}
