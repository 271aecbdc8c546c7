// Defines a strategy from series that are picked in the books.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { StrategyDefinition } from "../../contract/instruments.js";
import type { Leg } from "../../contract/values.js";
import { send, useWorkspace } from "../data/workspace.js";
import { legName } from "../format.js";
import { Choice, Form, useField } from "../ui/form.js";
import { FirmChoice, type InstrumentProps, SIDES, useFirm } from "./fields.js";

interface LegsProps extends InstrumentProps {
  readonly onInstrument: (id: string) => void;
}

export function LegsTicket({ instrument, onInstrument }: LegsProps): VNode {
  const workspace = useWorkspace();
  const firm = useFirm("broker");
  const side = useField("buy");
  const ratio = useField("1");
  const [legs, setLegs] = useState<Leg[]>([]);
  const without = (id: string): Leg[] => legs.filter(({ series }) => series !== id);
  const add = (): void => {
    const leg = { series: instrument.id, side: side.value as Leg["side"], ratio: Number(ratio.value) };
    setLegs([...without(instrument.id), leg]);
  };
  const submit = async (): Promise<string> => {
    const { id, inverted } = await send<StrategyDefinition>(workspace, firm.value, "POST", "/v1/strategies", { legs });
    onInstrument(id);
    setLegs([]);
    return inverted ? `${id} is the opposite of those legs: swap your side, and negate your price.` : `It is ${id}.`;
  };
  return (
    <Form action="Define strategy" tone="primary" submit={submit}>
      <div class="thirds">
        <Choice label="Side" field={side} options={SIDES} />
        <Choice label="Ratio" field={ratio} options={["1", "2", "3"]} />
        <button type="button" disabled={instrument.kind !== "series"} onClick={add}>
          Add leg
        </button>
      </div>
      <ol class="wide" aria-label="Legs">
        {legs.length < 2 && <li class="dim">Pick each series in the books, and add it as a leg.</li>}
        {legs.map((leg) => (
          <li key={leg.series} class="row">
            <span class="name">{legName(leg)}</span>
            <button
              type="button"
              class="quiet"
              aria-label={`Remove ${leg.series}`}
              onClick={() => setLegs(without(leg.series))}
            >
              ×
            </button>
          </li>
        ))}
      </ol>
      <FirmChoice field={firm} />
    </Form>
  );
}
