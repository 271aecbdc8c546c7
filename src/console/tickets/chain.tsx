// Loads an option chain from a file on the user's machine.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ChainLoaded, ChainWarning } from "../../contract/chain.js";
import { OPERATOR, send, useDesk } from "../data/desk.js";
import { useAction } from "../data/hooks.js";
import { count } from "../format.js";
import { Outcome } from "../ui/panel.js";

export function OpenChain(): VNode {
  const desk = useDesk();
  const { busy, outcome, run } = useAction();
  const [warnings, setWarnings] = useState<readonly ChainWarning[]>([]);
  const load = async (file: File): Promise<string> => {
    setWarnings([]);
    const loaded = await send<ChainLoaded>(desk, OPERATOR, "POST", "/v1/control/chain", file);
    setWarnings(loaded.warnings);
    const { added, updated, skipped } = loaded;
    return `${file.name}: ${count(added)} series added, ${count(updated)} updated, ${count(skipped)} skipped.`;
  };
  const onChange = async (input: HTMLInputElement): Promise<void> => {
    const file = input.files?.[0];
    if (file) await run(() => load(file));
    // So that choosing the same file again, once it has been saved anew, is a change.
    input.value = "";
  };
  return (
    <section class="form chain" aria-label="Option chain" aria-busy={busy}>
      <label class="field">
        <span>Open an option chain, as CSV or JSON</span>
        <input type="file" disabled={busy} onChange={(event) => onChange(event.currentTarget)} />
      </label>
      <Outcome of={busy ? "Loading…" : outcome} />
      {warnings.length > 0 && (
        <ol aria-label="Skipped rows">
          {warnings.map(({ line, cause }) => (
            <li key={`${line} ${cause}`}>
              <span class="dim">Line {line}</span> {cause}
            </li>
          ))}
        </ol>
      )}
    </section>
  );
}
