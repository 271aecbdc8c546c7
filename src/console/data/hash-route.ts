// The current view, kept in the URL's fragment so that a reload and the Back button both work.
import { useEffect, useState } from "preact/hooks";

export const VIEWS = ["trade", "connect", "quality", "alerts", "certification", "fix"] as const;
export type View = (typeof VIEWS)[number];

export interface HashRoute {
  readonly view: View;
  /** An auction's id under `trade`, and a report's id under `certification`. */
  readonly item: string | undefined;
}

export function linkTo(view: View, item?: string): string {
  return item === undefined ? `#${view}` : `#${view}/${item}`;
}

/** Navigates without adding to the browser's history, since an arrow key may go through a hundred auctions. */
export function goTo(view: View, item?: string): void {
  location.replace(linkTo(view, item));
}

function currentRoute(): HashRoute {
  const [, view, item] = /^#(\w+)(?:\/([\w-]{1,64}))?$/.exec(location.hash) ?? [];
  return { view: VIEWS.find((known) => known === view) ?? "trade", item };
}

export function useHashRoute(): HashRoute {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
