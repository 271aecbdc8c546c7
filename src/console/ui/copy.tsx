import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";

const CONFIRM_MS = 1500;

export function Copyable({ label, text }: { readonly label: string; readonly text: string }): VNode {
  const shown = useRef<HTMLPreElement>(null);
  const [caption, setCaption] = useState("Copy");
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setCaption("Copied");
    } catch {
      // A page on plain HTTP has no clipboard, unless it is on this machine.
      if (shown.current) getSelection()?.selectAllChildren(shown.current);
      setCaption("Selected");
    }
    setTimeout(() => setCaption("Copy"), CONFIRM_MS);
  };
  return (
    <figure class="copyable" aria-label={label}>
      <figcaption>{label}</figcaption>
      <pre ref={shown}>{text}</pre>
      <button type="button" aria-label={`Copy: ${label}`} onClick={copy}>
        {caption}
      </button>
    </figure>
  );
}
