import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Auction } from "../../contract/auctions.js";
import type { Instrument } from "../../contract/instruments.js";
import { linkTo } from "../data/hash-route.js";
import { useWorkspace } from "../data/workspace.js";
import { NONE, nameOf } from "../format.js";
import { Empty, Panel, Tabs } from "../ui/panel.js";
import { OpenChain } from "./chain.js";
import { marketOf } from "./fields.js";
import { LegsTicket } from "./legs.js";
import { NewSeries, SeriesControls, SimulationControl } from "./market.js";
import { OrderTicket, QuoteTicket } from "./order.js";
import { PairTicket } from "./pair.js";
import { ResponseTicket } from "./response.js";

const TABS = ["Pair", "Respond", "Order", "Quote", "Legs", "Market"] as const;
type Tab = (typeof TABS)[number];

interface TicketProps {
  readonly instrument: Instrument | undefined;
  readonly auction: Auction | undefined;
  readonly onInstrument: (id: string) => void;
}

function InstrumentHeading({ instrument }: { readonly instrument: Instrument }): VNode {
  const { bid = NONE, ask = NONE } = marketOf(instrument);
  return (
    <p class="subject">
      <span class="name">{nameOf(instrument)}</span>
      <span>
        <span class="buy">{bid}</span> <span class="dim">/</span> <span class="sell">{ask}</span>
      </span>
    </p>
  );
}

function NeedsToken({ whose }: { readonly whose: string }): VNode {
  return (
    <Empty>
      <p>
        This needs {whose} token. Add one under <a href={linkTo("connect")}>Connect</a>.
      </p>
    </Empty>
  );
}

function Controls({ instrument, onInstrument }: TicketProps): VNode {
  if (useWorkspace().tokens.operator === null) return <NeedsToken whose="the operator's" />;
  return (
    <div class="controls">
      <OpenChain />
      {instrument?.kind === "series" && (
        <>
          <InstrumentHeading instrument={instrument} />
          <SeriesControls series={instrument} />
        </>
      )}
      <SimulationControl />
      <NewSeries onInstrument={onInstrument} />
    </div>
  );
}

function FirmTicket({ tab, instrument, auction, onInstrument }: TicketProps & { readonly tab: Tab }): VNode {
  if (useWorkspace().tokens.firms.length === 0) return <NeedsToken whose="a firm's" />;
  if (tab === "Respond") return auction ? <ResponseTicket auction={auction} /> : <Empty>No auction to answer.</Empty>;
  if (!instrument) return <Empty>Pick an instrument in the books.</Empty>;
  if (tab === "Quote" && instrument.kind === "strategy") return <Empty>A strategy takes orders, not quotes.</Empty>;
  return (
    <>
      <InstrumentHeading instrument={instrument} />
      {tab === "Pair" && <PairTicket instrument={instrument} />}
      {tab === "Order" && <OrderTicket instrument={instrument} />}
      {tab === "Quote" && <QuoteTicket instrument={instrument} />}
      {tab === "Legs" && <LegsTicket instrument={instrument} onInstrument={onInstrument} />}
    </>
  );
}

export function Ticket(props: TicketProps): VNode {
  const [tab, setTab] = useState<Tab>("Pair");
  return (
    <Panel title="Ticket" class="ticket" heading={<Tabs names={TABS} current={tab} onPick={setTab} keyed />}>
      <div class="scroll">{tab === "Market" ? <Controls {...props} /> : <FirmTicket {...props} tab={tab} />}</div>
    </Panel>
  );
}
