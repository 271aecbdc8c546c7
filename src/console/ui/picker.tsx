import type { ComponentChildren, VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { useSize } from "./size.js";

/** The same as `--row` in the style sheet. */
const ROW_PX = 22;
const SPARE_ROWS = 3;

interface PickerProps<Row> {
  readonly label: string;
  readonly shortcut: string;
  readonly rows: readonly Row[];
  readonly idOf: (row: Row) => string;
  readonly cells: (row: Row) => ComponentChildren;
  readonly picked: string | undefined;
  readonly onPick: (id: string) => void;
}

/** A list to choose from, by pointer or arrow keys. Only the rows in view are drawn. */
export function Picker<Row>({ label, shortcut, rows, idOf, cells, picked, onPick }: PickerProps<Row>): VNode {
  const [box, { height }] = useSize();
  const [scrollTop, setScrollTop] = useState(0);
  const prefix = useId();
  const inView = Math.ceil(height / ROW_PX);
  const first = Math.max(0, Math.min(Math.floor(scrollTop / ROW_PX), rows.length - inView) - SPARE_ROWS);

  const move = (event: KeyboardEvent): void => {
    const offsets: Record<string, number> = { ArrowDown: 1, ArrowUp: -1, PageDown: inView, PageUp: -inView };
    const offset = { ...offsets, End: rows.length, Home: -rows.length }[event.key];
    if (offset === undefined) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(rows.length - 1, rows.findIndex((row) => idOf(row) === picked) + offset));
    const row = rows[index];
    if (row === undefined || !box.current) return;
    onPick(idOf(row));
    box.current.scrollTop = Math.max((index + 1) * ROW_PX - height, Math.min(index * ROW_PX, box.current.scrollTop));
  };

  return (
    <div
      ref={box}
      class="picker"
      role="listbox"
      tabIndex={0}
      aria-label={label}
      aria-keyshortcuts={shortcut}
      aria-activedescendant={picked && prefix + picked}
      onKeyDown={move}
      onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
    >
      <div style={{ height: `${rows.length * ROW_PX}px`, paddingTop: `${first * ROW_PX}px` }}>
        {rows.slice(first, first + inView + 2 * SPARE_ROWS).map((row) => (
          <div
            key={idOf(row)}
            id={prefix + idOf(row)}
            class="row"
            role="option"
            tabIndex={-1}
            aria-selected={idOf(row) === picked}
            onMouseDown={(event) => {
              // The focus stays on the list, since a row may scroll out of the page.
              event.preventDefault();
              box.current?.focus();
              onPick(idOf(row));
            }}
          >
            {cells(row)}
          </div>
        ))}
      </div>
    </div>
  );
}
