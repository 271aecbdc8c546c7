import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { Clock } from "./clock.js";
import { type HashRoute, linkTo, useHashRoute, VIEWS, type View } from "./data/hash-route.js";
import { type ConnectionState, LiveSession } from "./data/live-session.js";
import { loadTokens, NO_TOKENS, saveTokens, type Tokens, viewingToken } from "./data/tokens.js";
import { type Workspace, WorkspaceContext } from "./data/workspace.js";
import { count, words } from "./format.js";
import { Trade } from "./trade/trade.js";
import { Empty, Feedback } from "./ui/panel.js";
import { useShortcuts } from "./ui/shortcuts.js";
import { Alerts } from "./views/alerts.js";
import { Certifications } from "./views/certifications.js";
import { Connect } from "./views/connect.js";
import { Fix } from "./views/fix.js";
import { Quality } from "./views/quality.js";
import { Welcome } from "./views/welcome.js";

const CONNECTION_LABELS: Record<ConnectionState, string> = {
  connecting: "Connecting",
  live: "Live",
  reconnecting: "Reconnecting",
  gone: "Session gone",
};

function useLiveSession(token: string | undefined): LiveSession | undefined {
  const [, setPaints] = useState(0);
  const live = useMemo(
    () => (token ? new LiveSession(token, () => setPaints((before) => before + 1)) : undefined),
    [token],
  );
  useEffect(() => {
    live?.start();
    return () => live?.stop();
  }, [live]);
  return live;
}

function TopBar({
  view,
  live,
  workspace,
}: {
  readonly view: View;
  readonly live?: LiveSession;
  readonly workspace?: Workspace;
}): VNode {
  const views: readonly View[] = live ? VIEWS : ["trade", "certification"];
  const alerts = live?.market.alertCount ?? 0;
  return (
    <header class="top">
      <h1>
        <svg viewBox="0 0 16 16" aria-hidden="true">
          <path d="M8 1l6 3.5v7L8 15l-6-3.5v-7zM2 4.5L8 8l6-3.5M8 8v7" />
        </svg>
        cube-sandbox
      </h1>
      <nav class="tabs">
        {views.map((name) => (
          <a
            key={name}
            href={linkTo(name)}
            aria-current={name === view ? "page" : undefined}
            aria-keyshortcuts={String(VIEWS.indexOf(name) + 1)}
          >
            {live || name !== "trade" ? words(name) : "Start"}
            {name === "alerts" && alerts > 0 && <span class="badge">{count(alerts)}</span>}
          </a>
        ))}
        <a href="/docs" target="_blank" rel="noopener">
          API ↗
        </a>
      </nav>
      {workspace && <Clock />}
      {live && <output class={`link ${live.connection}`}>{CONNECTION_LABELS[live.connection]}</output>}
    </header>
  );
}

function Waiting({ live, leave }: { readonly live: LiveSession; readonly leave: () => void }): VNode {
  return (
    <Empty>
      <h3>{live.connection === "gone" ? "This session is gone" : "Connecting to the session"}</h3>
      {live.connection === "gone" ? (
        <p>It was deleted, or the server has restarted without its database.</p>
      ) : (
        <Feedback of={live.failure} />
      )}
      {live.connection !== "connecting" && (
        <button type="button" class="primary" onClick={leave}>
          Start another session
        </button>
      )}
    </Empty>
  );
}

function SessionView({ view, item }: HashRoute): VNode {
  if (view === "connect") return <Connect />;
  if (view === "fix") return <Fix />;
  if (view === "quality") return <Quality />;
  return view === "alerts" ? <Alerts /> : <Trade pinned={item} />;
}

export function App(): VNode {
  const [tokens, holdTokens] = useState(loadTokens);
  // The admin key controls the whole server, so unlike the tokens it is never stored.
  const [adminKey, setAdminKey] = useState<string | undefined>(undefined);
  const live = useLiveSession(viewingToken(tokens));
  const route = useHashRoute();
  useShortcuts();
  const setTokens = (next: Tokens): void => {
    saveTokens(next);
    holdTokens(next);
  };
  const isOpen = live?.connection !== "connecting" && live?.connection !== "gone";
  const workspace = isOpen && live?.session ? { live, session: live.session, tokens, setTokens } : undefined;
  const admin = { adminKey, setAdminKey };

  const body = (): VNode => {
    if (route.view === "certification") return <Certifications {...admin} opened={route.item} />;
    if (!live) return <Welcome {...admin} setTokens={setTokens} />;
    return workspace ? <SessionView {...route} /> : <Waiting live={live} leave={() => setTokens(NO_TOKENS)} />;
  };
  return (
    <WorkspaceContext.Provider value={workspace}>
      <TopBar view={route.view} live={live} workspace={workspace} />
      {workspace?.live.connection === "reconnecting" && (
        <p class="banner" role="alert">
          The connection is lost, so these figures are old. The page will carry on from its last event.
        </p>
      )}
      <main>{body()}</main>
    </WorkspaceContext.Provider>
  );
}
