// The operator's controls.
import type { VNode } from "preact";
import type { Series } from "../../contract/instruments.js";
import type { Simulation } from "../../contract/simulation.js";
import { usePollCount, useResource } from "../data/hooks.js";
import { OPERATOR, send, useWorkspace } from "../data/workspace.js";
import { Choice, Form, numberOf, Text, useField } from "../ui/form.js";
import { useQuote } from "./fields.js";

const STATUSES: readonly Series["status"][] = ["preopen", "open", "halted", "closed"];

const PATH = "/v1/control/simulation";
const POLL_MS = 3000;

export function SimulationControl(): VNode {
  const workspace = useWorkspace();
  const { value } = useResource<Simulation>(workspace.live.token, PATH, usePollCount(POLL_MS), 0);
  const rate = useField(String(value?.auctionsPerSecond ?? ""));
  const rivals = useField(String(value?.rivals ?? ""));
  const submit = async (): Promise<string> => {
    const body = { auctionsPerSecond: numberOf(rate), rivals: numberOf(rivals) };
    const { auctionsPerSecond } = await send<Simulation>(workspace, OPERATOR, "PUT", PATH, body);
    if (auctionsPerSecond === 0) return "The house firms have stopped.";
    return workspace.session.clock === "manual"
      ? "The house firms trade as the clock moves."
      : "The house firms are trading.";
  };
  return (
    <Form action="Simulate" submit={submit}>
      <Text label="Auctions / s" field={rate} />
      <Text label="Rivals" field={rivals} />
    </Form>
  );
}

export function SeriesControls({ series }: { readonly series: Series }): VNode {
  const workspace = useWorkspace();
  const path = `/v1/control/series/${series.id}`;
  const away = useQuote(series.awayQuote, series.id);
  const status = useField(series.status, `${series.id} ${series.status}`);
  const closesIn = useField("", series.id);
  const setAway = async (): Promise<string> => {
    await send(workspace, OPERATOR, "PUT", `${path}/away-quote`, away.body);
    return "The away quote is set.";
  };
  const setStatus = async (): Promise<string> => {
    const body = { status: status.value, closesInMs: closesIn.value.trim() === "" ? undefined : numberOf(closesIn) };
    return `The series is ${(await send<Series>(workspace, OPERATOR, "PUT", `${path}/status`, body)).status}.`;
  };
  return (
    <>
      <Form action="Set away quote" submit={setAway}>
        <div class="quarters">{away.fields}</div>
      </Form>
      <Form action="Set status" submit={setStatus}>
        <Choice label="Status" field={status} options={STATUSES} />
        <Text label="Closes in, ms" field={closesIn} hint="never" />
      </Form>
    </>
  );
}

export function NewSeries({ onInstrument }: { readonly onInstrument: (id: string) => void }): VNode {
  const workspace = useWorkspace();
  const symbol = useField("");
  const submit = async (): Promise<string> => {
    const body = { symbol: symbol.value.trim() };
    const { id } = await send<Series>(workspace, OPERATOR, "POST", "/v1/control/series", body);
    onInstrument(id);
    return `${id} is listed, with an empty book.`;
  };
  return (
    <Form action="Add series" submit={submit}>
      <Text label="New series, by OCC symbol" field={symbol} hint="XYZ270115C00060000" wide />
    </Form>
  );
}
