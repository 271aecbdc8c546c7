// The list of instruments, and the depth of the chosen one.
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Instrument, NetQuote } from "../../contract/instruments.js";
import type { PriceLevel, Quote } from "../../contract/values.js";
import type { MarketStore } from "../data/market.js";
import { useWorkspace } from "../data/workspace.js";
import { count, legName, NONE, nameOf, secondOfDay, words } from "../format.js";
import { Empty, Facts, Panel } from "../ui/panel.js";
import { Picker } from "../ui/picker.js";

/** A cache, because formatting the names of 50,000 series at each keystroke would be too slow. */
const searchTexts = new WeakMap<Instrument, string>();

function matching(market: MarketStore, filter: string): Instrument[] {
  const all = [...market.series.values(), ...market.strategies.values()];
  const terms = filter.toUpperCase().split(/\s+/).filter(Boolean);
  if (terms.length === 0) return all;
  return all.filter((instrument) => {
    const text = searchTexts.get(instrument) ?? `${instrument.id} ${nameOf(instrument)}`.toUpperCase();
    searchTexts.set(instrument, text);
    return terms.every((term) => text.includes(term));
  });
}

function cells(instrument: Instrument): VNode {
  const { id, nbbo } = instrument;
  return (
    <>
      <span class="name" title={id}>
        {nameOf(instrument)}
      </span>
      {instrument.kind === "series" && instrument.status !== "open" ? (
        <span class="tag warn">{words(instrument.status)}</span>
      ) : (
        <>
          <span class={`number ${nbbo.bid ? "buy" : "dim"}`}>{nbbo.bid?.price ?? NONE}</span>
          <span class={`number ${nbbo.ask ? "sell" : "dim"}`}>{nbbo.ask?.price ?? NONE}</span>
        </>
      )}
    </>
  );
}

function spread(quote: Quote | NetQuote | null): string {
  return `${quote?.bid?.price ?? NONE} / ${quote?.ask?.price ?? NONE}`;
}

function Ladder({
  side,
  levels,
  maxQuantity,
}: {
  side: "buy" | "sell";
  levels: PriceLevel[];
  maxQuantity: number;
}): VNode {
  return (
    <ol class={`ladder ${side}`} aria-label={side === "buy" ? "Bids" : "Offers"}>
      {levels.length === 0 && <li class="dim">{side === "buy" ? "No bids" : "No offers"}</li>}
      {levels.map(({ price, quantity }) => (
        <li key={price} style={{ "--share": `${(100 * quantity) / maxQuantity}%` }}>
          <b>{price}</b> <span>{count(quantity)}</span>
        </li>
      ))}
    </ol>
  );
}

function Depth({ instrument }: { readonly instrument: Instrument }): VNode {
  const { bids, asks } = instrument.depth;
  const maxQuantity = Math.max(...[...bids, ...asks].map(({ quantity }) => quantity));
  const facts =
    instrument.kind === "series"
      ? {
          Away: spread(instrument.awayQuote),
          Ticks: words(instrument.ticks),
          Closes: instrument.closesAt ? secondOfDay(instrument.closesAt) : undefined,
        }
      : {
          Derived: spread(instrument.derivedBbo),
          CUBE: spread(instrument.cubeBbo),
          Legs: instrument.legs.map(legName).join(", "),
        };
  return (
    <section class="depth" aria-label="Depth">
      <h3>
        <code>{instrument.id}</code>
        {instrument.status !== "open" && <span class="tag warn">{words(instrument.status)}</span>}
      </h3>
      <Facts of={facts} />
      <div class="ladders">
        <Ladder side="buy" levels={bids} maxQuantity={maxQuantity} />
        <Ladder side="sell" levels={asks} maxQuantity={maxQuantity} />
      </div>
    </section>
  );
}

interface BooksProps {
  readonly instrument: Instrument | undefined;
  readonly onPick: (id: string) => void;
}

export function Books({ instrument, onPick }: BooksProps): VNode {
  const { market } = useWorkspace().live;
  const [filter, setFilter] = useState("");
  const total = market.series.size + market.strategies.size;
  const rows = useMemo(() => matching(market, filter), [market, total, filter]);
  const search = (
    <input
      type="search"
      aria-label="Filter instruments"
      aria-keyshortcuts="/"
      placeholder={`Filter ${count(total)}${market.isFull ? "+" : ""}`}
      value={filter}
      onInput={(event) => setFilter(event.currentTarget.value)}
      onKeyDown={({ key }) => key === "Enter" && rows[0] && onPick(rows[0].id)}
    />
  );
  return (
    <Panel title="Books" class="books" tools={search}>
      <div class="row head">
        <span class="name">Instrument</span>
        <span class="number">NBB</span>
        <span class="number">NBO</span>
      </div>
      {rows.length === 0 ? (
        <Empty>
          {total === 0
            ? "No series yet. The operator adds them, or opens a chain, under Market."
            : "No instrument matches."}
        </Empty>
      ) : (
        <Picker
          label="Instruments"
          shortcut="b"
          rows={rows}
          idOf={({ id }) => id}
          cells={cells}
          picked={instrument?.id}
          onPick={onPick}
        />
      )}
      {instrument && <Depth instrument={instrument} />}
    </Panel>
  );
}
