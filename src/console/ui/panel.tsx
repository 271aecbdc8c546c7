import type { ComponentChildren, VNode } from "preact";
import type { Action } from "../data/hooks.js";

interface PanelProps {
  readonly title: string;
  readonly class?: string;
  /** In place of the title. */
  readonly heading?: ComponentChildren;
  readonly tools?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Panel({ title, class: name = "", heading, tools, children }: PanelProps): VNode {
  return (
    <section class={`panel ${name}`} aria-label={title}>
      <header>
        {heading ?? <h2>{title}</h2>}
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ children }: { readonly children: ComponentChildren }): VNode {
  return <div class="empty">{children}</div>;
}

/** What came of a request: a line of text, or the server's problem with its code and rule. */
export function Outcome({ of: outcome }: { readonly of: Action["outcome"] }): VNode | null {
  if (outcome === undefined) return null;
  if (typeof outcome === "string") return <output class="outcome">{outcome}</output>;
  return (
    <p class="outcome failure" role="alert">
      <code>{outcome.code}</code> {outcome.message} {outcome.rule && <cite>{outcome.rule}</cite>}
    </p>
  );
}

interface TabsProps<Name extends string> {
  readonly names: readonly Name[];
  readonly current: Name;
  readonly onPick: (name: Name) => void;
  /** Gives each tab its first letter as a key. */
  readonly keyed?: boolean;
}

export function Tabs<Name extends string>({ names, current, onPick, keyed }: TabsProps<Name>): VNode {
  return (
    <div class="tabs">
      {names.map((name) => (
        <button
          key={name}
          type="button"
          aria-pressed={name === current}
          aria-keyshortcuts={keyed ? name.charAt(0).toLowerCase() : undefined}
          onClick={() => onPick(name)}
        >
          {name}
        </button>
      ))}
    </div>
  );
}

export function Facts({ of: facts }: { readonly of: Readonly<Record<string, ComponentChildren>> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
