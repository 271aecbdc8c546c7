/**
 * Detects a text's encoding from its first two bytes. Undefined if they do not show it. Every text that we read starts
 * with a byte-order mark or an ASCII character, so a zero byte there is half of a UTF-16 unit.
 */
export function markedEncoding([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | undefined {
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return first === 0xef && second === 0xbb ? "utf-8" : undefined;
}
