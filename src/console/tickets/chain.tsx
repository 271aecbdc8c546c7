// Loads an option chain from a file on the user's machine.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ChainLoaded, ChainWarning } from "../../contract/chain.js";
import { useAction } from "../data/hooks.js";
import { OPERATOR, send, useWorkspace } from "../data/workspace.js";
import { count } from "../format.js";
import { Feedback } from "../ui/panel.js";

export function OpenChain(): VNode {
  const workspace = useWorkspace();
  const { busy, feedback, run } = useAction();
  const [warnings, setWarnings] = useState<readonly ChainWarning[]>([]);
  const load = async (file: File): Promise<string> => {
    setWarnings([]);
    const loaded = await send<ChainLoaded>(workspace, OPERATOR, "POST", "/v1/control/chain", file);
    setWarnings(loaded.warnings);
    const { added, updated, skipped } = loaded;
    return `${file.name}: ${count(added)} series added, ${count(updated)} updated, ${count(skipped)} skipped.`;
  };
  const onChange = async (input: HTMLInputElement): Promise<void> => {
    const file = input.files?.[0];
    if (file) await run(() => load(file));
    // Clear the input, so that choosing the same file again, after it has been edited, raises another change event.
    input.value = "";
  };
  return (
    <section class="form chain" aria-label="Option chain" aria-busy={busy}>
      <label class="field">
        <span>Open an option chain, as CSV or JSON</span>
        <input type="file" disabled={busy} onChange={(event) => onChange(event.currentTarget)} />
      </label>
      <Feedback of={busy ? "Loading…" : feedback} />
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
