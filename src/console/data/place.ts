// Where the user is, kept in the URL's fragment so that a reload and the Back button both work.
import { useEffect, useState } from "preact/hooks";

export const VIEWS = ["trade", "connect", "quality", "alerts", "certification", "fix"] as const;
export type View = (typeof VIEWS)[number];

export interface Place {
  readonly view: View;
  /** An auction under `trade`, and a report under `certification`. */
  readonly item: string | undefined;
}

export function linkTo(view: View, item?: string): string {
  return item === undefined ? `#${view}` : `#${view}/${item}`;
}

/** Without a step in the history: an arrow key may go through a hundred auctions. */
export function goTo(view: View, item?: string): void {
  location.replace(linkTo(view, item));
}

function here(): Place {
  const [, view, item] = /^#(\w+)(?:\/([\w-]{1,64}))?$/.exec(location.hash) ?? [];
  return { view: VIEWS.find((known) => known === view) ?? "trade", item };
}

export function usePlace(): Place {
  const [place, setPlace] = useState(here);
  useEffect(() => {
    const follow = (): void => setPlace(here());
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return place;
}
