import type { ComponentChildren, VNode } from "preact";
import type { Action } from "../data/hooks.js";

interface PanelProps {
  readonly title: string;
  readonly class?: string;
  /** Shown in place of the title. */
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

/** Shows how a request went: a line of text, or the error with its code and rule. */
export function Feedback({ of: feedback }: { readonly of: Action["feedback"] }): VNode | null {
  if (feedback === undefined) return null;
  if (typeof feedback === "string") return <output class="outcome">{feedback}</output>;
  return (
    <p class="outcome failure" role="alert">
      <code>{feedback.code}</code> {feedback.message} {feedback.rule && <cite>{feedback.rule}</cite>}
    </p>
  );
}

interface TabsProps<Name extends string> {
  readonly names: readonly Name[];
  readonly current: Name;
  readonly onPick: (name: Name) => void;
  /** Gives each tab its first letter as a keyboard shortcut. */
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
