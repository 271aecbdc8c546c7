import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { count } from "../format.js";

export interface Column<Row> {
  readonly title: string;
  readonly class?: string;
  readonly cell: (row: Row) => ComponentChildren;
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
                  {column.cell(row)}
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
