import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Action } from "../data/hooks.js";
import { count } from "../format.js";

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

export interface Column<Row> {
  readonly title: string;
  readonly class?: string;
  readonly cell: (row: Row, index: number) => ComponentChildren;
}

interface TableProps<Row> {
  readonly label: string;
  readonly columns: readonly Column<Row>[];
  readonly rows: readonly Row[];
}

const ROWS_AT_ONCE = 100;

export function Table<Row>({ label, columns, rows }: TableProps<Row>): VNode {
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  return (
    <div class="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.title} scope="col" class={column.class}>
                {column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, shown).map((row, index) => (
            <tr key={index}>
              {columns.map((column) => (
                <td key={column.title} class={column.class} data-title={column.title}>
                  {column.cell(row, index)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > shown && (
        <button type="button" class="more" onClick={() => setShown(2 * shown)}>
          Show more: {count(shown)} of {count(rows.length)}
        </button>
      )}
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
