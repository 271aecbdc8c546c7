import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { Clock } from "./clock.js";
import { type Desk, DeskContext } from "./data/desk.js";
import { Feed, type Link } from "./data/feed.js";
import { type Keys, loadKeys, NO_KEYS, saveKeys, viewerOf } from "./data/keys.js";
import { linkTo, type Place, usePlace, VIEWS, type View } from "./data/place.js";
import { count, words } from "./format.js";
import { Trade } from "./trade/trade.js";
import { Empty, Outcome } from "./ui/panel.js";
import { useShortcuts } from "./ui/shortcuts.js";
import { Alerts } from "./views/alerts.js";
import { Certifications } from "./views/certifications.js";
import { Connect } from "./views/connect.js";
import { Fix } from "./views/fix.js";
import { Quality } from "./views/quality.js";
import { Welcome } from "./views/welcome.js";

const LINKS: Record<Link, string> = {
  connecting: "Connecting",
  live: "Live",
  reconnecting: "Reconnecting",
  gone: "Session gone",
};

function useFeed(token: string | undefined): Feed | undefined {
  const [, setPaints] = useState(0);
  const feed = useMemo(() => (token ? new Feed(token, () => setPaints((before) => before + 1)) : undefined), [token]);
  useEffect(() => {
    feed?.start();
    return () => feed?.stop();
  }, [feed]);
  return feed;
}

function TopBar({ view, feed, desk }: { readonly view: View; readonly feed?: Feed; readonly desk?: Desk }): VNode {
  const views: readonly View[] = feed ? VIEWS : ["trade", "certification"];
  const alerts = feed?.market.alertCount ?? 0;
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
            {feed || name !== "trade" ? words(name) : "Start"}
            {name === "alerts" && alerts > 0 && <span class="badge">{count(alerts)}</span>}
          </a>
        ))}
        <a href="/docs" target="_blank" rel="noopener">
          API ↗
        </a>
      </nav>
      {desk && <Clock />}
      {feed && <output class={`link ${feed.link}`}>{LINKS[feed.link]}</output>}
    </header>
  );
}

function Waiting({ feed, leave }: { readonly feed: Feed; readonly leave: () => void }): VNode {
  return (
    <Empty>
      <h3>{feed.link === "gone" ? "This session is gone" : "Connecting to the session"}</h3>
      {feed.link === "gone" ? (
        <p>It was deleted, or the server has restarted without its database.</p>
      ) : (
        <Outcome of={feed.failure} />
      )}
      {feed.link !== "connecting" && (
        <button type="button" class="primary" onClick={leave}>
          Start another session
        </button>
      )}
    </Empty>
  );
}

function SessionView({ view, item }: Place): VNode {
  if (view === "connect") return <Connect />;
  if (view === "fix") return <Fix />;
  if (view === "quality") return <Quality />;
  return view === "alerts" ? <Alerts /> : <Trade pinned={item} />;
}

export function App(): VNode {
  const [keys, holdKeys] = useState(loadKeys);
  // Unlike the tokens, the key to the whole server is never stored.
  const [adminKey, setAdminKey] = useState<string | undefined>(undefined);
  const feed = useFeed(viewerOf(keys));
  const place = usePlace();
  useShortcuts();
  const setKeys = (next: Keys): void => {
    saveKeys(next);
    holdKeys(next);
  };
  const isOpen = feed?.link !== "connecting" && feed?.link !== "gone";
  const desk = isOpen && feed?.session ? { feed, session: feed.session, keys, setKeys } : undefined;
  const admin = { adminKey, setAdminKey };

  const body = (): VNode => {
    if (place.view === "certification") return <Certifications {...admin} opened={place.item} />;
    if (!feed) return <Welcome {...admin} setKeys={setKeys} />;
    return desk ? <SessionView {...place} /> : <Waiting feed={feed} leave={() => setKeys(NO_KEYS)} />;
  };
  return (
    <DeskContext.Provider value={desk}>
      <TopBar view={place.view} feed={feed} desk={desk} />
      {desk?.feed.link === "reconnecting" && (
        <p class="banner" role="alert">
          The connection is lost, so these figures are old. The page will carry on from its last event.
        </p>
      )}
      <main>{body()}</main>
    </DeskContext.Provider>
  );
}
